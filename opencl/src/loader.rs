//! The `cl*` functions that `ocl` calls, forwarded to a library that is loaded on first use.
//!
//! The forwarders also shield the program from three habits of `ocl` 0.19: it sleeps for 10 s when
//! the loader has no platform, panics on an error code that it does not know, and panics when
//! releasing an object fails, as it may on a device that was lost.
//!
//! Every pointer and handle is passed on untouched, so each call is as sound as `ocl`'s own.

#![allow(non_snake_case, clippy::too_many_arguments)]

use std::ffi::c_void;
use std::sync::LazyLock;

use libloading::Library;

type Pointer = *mut c_void;

const SUCCESS: i32 = 0;
const OUT_OF_RESOURCES: i32 = -5;
const INVALID_OPERATION: i32 = -59;

static LIBRARY: LazyLock<Option<Library>> = LazyLock::new(|| {
    // SAFETY: the library's initialisers run as they would had the program been linked against it.
    let open = |name: &std::ffi::OsStr| unsafe { Library::new(name) }.ok();
    match std::env::var_os("FACTORSET_OPENCL_LIBRARY") {
        Some(path) => open(&path),
        None => {
            // `oclgrind` preloads its runtime, which could not override functions defined in the program.
            let preloaded = std::env::var("LD_PRELOAD").unwrap_or_default();
            let simulator = preloaded.split([':', ' ']).filter(|name| name.contains("liboclgrind-rt"));
            simulator.chain(["libOpenCL.so.1", "libOpenCL.so"]).find_map(|name| open(name.as_ref()))
        }
    }
});

/// A code that `ocl` knows: the standard ones, and NVIDIA's for an illegal memory access.
fn known(status: i32) -> i32 {
    if matches!(status, -19..=0 | -68..=-30 | -9999) { status } else { OUT_OF_RESOURCES }
}

/// Calls the library's function, or gives `None` if there is none.
macro_rules! call {
    ($name:ident($($argument:ident: $type:ty),*) -> $result:ty) => {{
        let _inside = crate::calls::InDriver::enter();
        type Function = unsafe extern "system" fn($($type),*) -> $result;
        static FUNCTION: LazyLock<Option<Function>> = LazyLock::new(|| {
            // SAFETY: the signature is that of the OpenCL 1.2 headers, and the library is never unloaded.
            unsafe { LIBRARY.as_ref()?.get::<Function>(stringify!($name)).ok().map(|symbol| *symbol) }
        });
        // SAFETY: the caller keeps the contract of the OpenCL function of this name.
        FUNCTION.and_then(|function| crate::simulator::call(move || unsafe { function($($argument),*) }))
    }};
}

/// Keeps a forwarder out of the symbols of a shared library, where it would clash with a real OpenCL library's.
macro_rules! hide {
    ($name:ident) => {
        #[cfg(target_os = "linux")]
        std::arch::global_asm!(concat!(".hidden ", stringify!($name)));
    };
}

macro_rules! returning_status {
    ($($name:ident($($argument:ident: $type:ty),*);)*) => {$(
        hide!($name);
        #[unsafe(no_mangle)]
        unsafe extern "system" fn $name($($argument: $type),*) -> i32 {
            call!($name($($argument: $type),*) -> i32).map_or(INVALID_OPERATION, known)
        }
    )*};
}

macro_rules! returning_object {
    ($($name:ident($($argument:ident: $type:ty),*);)*) => {$(
        hide!($name);
        #[unsafe(no_mangle)]
        unsafe extern "system" fn $name($($argument: $type,)* status: *mut i32) -> Pointer {
            let object = call!($name($($argument: $type,)* status: *mut i32) -> Pointer);
            // SAFETY: `status` is null or points at the caller's initialised integer.
            if let Some(status) = unsafe { status.as_mut() } {
                *status = if object.is_some() { known(*status) } else { INVALID_OPERATION };
            }
            object.unwrap_or(std::ptr::null_mut())
        }
    )*};
}

macro_rules! never_failing {
    ($($name:ident)*) => {$(
        hide!($name);
        #[unsafe(no_mangle)]
        unsafe extern "system" fn $name(object: Pointer) -> i32 {
            call!($name(object: Pointer) -> i32);
            SUCCESS
        }
    )*};
}

hide!(clGetPlatformIDs);

/// No library, or a loader with no platform (-1001), is an empty list.
#[unsafe(no_mangle)]
unsafe extern "system" fn clGetPlatformIDs(room: u32, platforms: Pointer, count: *mut u32) -> i32 {
    let status = call!(clGetPlatformIDs(room: u32, platforms: Pointer, count: *mut u32) -> i32);
    // SAFETY: `count` is null or points at the caller's initialised integer.
    match (status, unsafe { count.as_mut() }) {
        (Some(SUCCESS), _) => {}
        (_, Some(count)) => *count = 0,
        (_, None) => return INVALID_OPERATION,
    }
    SUCCESS
}

returning_status! {
    clGetPlatformInfo(platform: Pointer, name: u32, size: usize, value: Pointer, written: Pointer);
    clGetDeviceIDs(platform: Pointer, kind: u64, room: u32, devices: Pointer, count: Pointer);
    clGetDeviceInfo(device: Pointer, name: u32, size: usize, value: Pointer, written: Pointer);
    clGetContextInfo(context: Pointer, name: u32, size: usize, value: Pointer, written: Pointer);
    clBuildProgram(program: Pointer, count: u32, devices: Pointer, options: Pointer, notify: Pointer, data: Pointer);
    clGetProgramInfo(program: Pointer, name: u32, size: usize, value: Pointer, written: Pointer);
    clGetProgramBuildInfo(program: Pointer, device: Pointer, name: u32, size: usize, value: Pointer, written: Pointer);
    clGetKernelInfo(kernel: Pointer, name: u32, size: usize, value: Pointer, written: Pointer);
    clGetKernelWorkGroupInfo(kernel: Pointer, device: Pointer, name: u32, size: usize, value: Pointer, written: Pointer);
    clSetKernelArg(kernel: Pointer, index: u32, size: usize, value: Pointer);
    clEnqueueReadBuffer(queue: Pointer, buffer: Pointer, blocking: u32, offset: usize, size: usize, host: Pointer,
        waits: u32, events: Pointer, event: Pointer);
    clEnqueueWriteBuffer(queue: Pointer, buffer: Pointer, blocking: u32, offset: usize, size: usize, host: Pointer,
        waits: u32, events: Pointer, event: Pointer);
    clEnqueueNDRangeKernel(queue: Pointer, kernel: Pointer, dimensions: u32, offset: Pointer, global: Pointer,
        local: Pointer, waits: u32, events: Pointer, event: Pointer);
    clGetEventInfo(event: Pointer, name: u32, size: usize, value: Pointer, written: Pointer);
    clGetEventProfilingInfo(event: Pointer, name: u32, size: usize, value: Pointer, written: Pointer);
    clWaitForEvents(count: u32, events: Pointer);
    clFlush(queue: Pointer);
}

returning_object! {
    clCreateContext(properties: Pointer, count: u32, devices: Pointer, notify: Pointer, data: Pointer);
    clCreateCommandQueue(context: Pointer, device: Pointer, properties: u64);
    clCreateBuffer(context: Pointer, flags: u64, size: usize, host: Pointer);
    clCreateProgramWithSource(context: Pointer, count: u32, strings: Pointer, lengths: Pointer);
    clCreateKernel(program: Pointer, name: Pointer);
}

never_failing! {
    clRetainContext clRetainProgram clRetainMemObject clRetainCommandQueue clRetainEvent
    clReleaseContext clReleaseProgram clReleaseMemObject clReleaseCommandQueue clReleaseKernel clReleaseEvent
}
