//! How large slices are, and how long the pool waits for threads and devices. None of these chooses a method.
//!
//! A size is steps of the walk, rows seen, and bytes of output.

use std::time::Duration;

/// Tens of microseconds, so that first rows come at once.
pub(crate) const SMALL_SLICE: (u64, u64, usize) = (1 << 10, 1 << 10, 8 << 10);
/// A fraction of a millisecond, in a buffer of few pages.
pub(crate) const MEDIUM_SLICE: (u64, u64, usize) = (1 << 12, 1 << 14, 32 << 10);
/// About a millisecond, or as many bytes as stay in the cache until they are written.
/// The best of 128 KiB to 1.4 MiB on the benchmark's large listings.
pub(crate) const FULL_SLICE: (u64, u64, usize) = (1 << 17, 1 << 19, 896 << 10);
/// The rows that a thread asks for first.
pub(crate) const FIRST_TARGET_WORK: f64 = 4096.0;
/// A thread's slice of pairs: a few milliseconds.
pub(crate) const PAIR_SLICE: f64 = 3e6;
/// A job with less than this left ends sooner without threads, whose buffers are all fresh memory.
pub(crate) const WORTH_THREADS: Duration = Duration::from_millis(4);
/// `Backend::Auto` looks for devices when a job has run this long.
pub(crate) const DEVICE_PATIENCE: Duration = Duration::from_secs(1);
/// It does so only if this much is left, since loading a driver and building a kernel take about a second.
pub(crate) const WORTH_A_DEVICE: Duration = Duration::from_secs(4);
/// How often a thread that waits for a device looks whether the job still needs it.
pub(crate) const DEVICE_POLL: Duration = Duration::from_millis(5);
/// A device that holds a slice this long is taken to hang, and threads do the slice.
pub(crate) const DEVICE_OVERDUE: Duration = Duration::from_secs(4);
/// The length of a launch. A display's watchdog ends a kernel after about 2 s.
pub const LAUNCH_TIME: Duration = Duration::from_millis(50);
/// A launch is made this many times as long as the fixed delay that comes with it, up to a limit that is still far
/// below a watchdog's.
pub const LAUNCH_OVER_DELAY: (u32, Duration) = (10, Duration::from_millis(400));
/// A device's slice: long enough for many launches, short enough for checkpoints and early stops.
pub const DEVICE_SLICE_TIME: Duration = Duration::from_millis(1000);
