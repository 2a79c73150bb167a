//! `--shard auto`: which task of how many this process is, from its launcher's environment.

use crate::error::{Error, Result, quote};

/// The variables for rank and size that Open MPI, MPICH's Hydra and `srun` set, innermost launcher first.
/// `SLURM_NTASKS` would not do for `srun`: a batch script has it too, and is only one task.
const LAUNCHERS: [(&str, &str); 3] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
];

fn cannot_tell(cause: String) -> Error {
    Error::Input(format!("--shard auto cannot tell which shard this is: {cause}; give --shard I/K"))
}

fn is_set(name: &str) -> bool {
    std::env::var_os(name).is_some()
}

fn number(name: &str) -> Result<u64> {
    let text = std::env::var(name).map_err(|_| cannot_tell(format!("{name} is not set")))?;
    text.trim()
        .parse::<u32>()
        .map(u64::from)
        .map_err(|_| cannot_tell(format!("{name} is {}, not a number", quote(&text))))
}

/// This task's place in a job array, from 0, and the number of tasks.
fn array() -> Result<(u64, u64)> {
    let [id, least, most, count] =
        ["ID", "MIN", "MAX", "COUNT"].map(|name| number(&format!("SLURM_ARRAY_TASK_{name}")));
    let (id, least, most, count) = (id?, least?, most?, count?);
    let step = if is_set("SLURM_ARRAY_TASK_STEP") { number("SLURM_ARRAY_TASK_STEP")?.max(1) } else { 1 };
    if count == 0 || least + (count - 1) * step != most || !(least..=most).contains(&id) || (id - least) % step != 0 {
        return Err(cannot_tell(format!(
            "this is task {id} of an array of {count} from {least} to {most}, which is not a range with step {step}"
        )));
    }
    if count == 1 {
        crate::meter::note("this array has one task, so it is the whole job; to run one shard again, give --shard I/K");
    }
    Ok(((id - least) / step, count))
}

/// I, from 1, and K. Ranks inside the tasks of an array count as shards of their own.
pub(super) fn detect() -> Result<(u64, u64)> {
    let array = is_set("SLURM_ARRAY_TASK_ID").then(array).transpose()?;
    let launcher = LAUNCHERS.into_iter().find(|(_, size)| is_set(size));
    let ranks = launcher.map(|(rank, size)| match (number(rank)?, number(size)?) {
        (index, count) if index < count => Ok((index, count)),
        (index, count) => Err(cannot_tell(format!("{rank} is {index}, but {size} is {count}"))),
    });
    match (array, ranks.transpose()?) {
        (None, None) => {
            Err(cannot_tell("this process is not a task of a Slurm array, of srun or of mpirun".to_owned()))
        }
        (array, ranks) => {
            let ((task, tasks), (rank, ranks)) = (array.unwrap_or((0, 1)), ranks.unwrap_or((0, 1)));
            Ok((task * ranks + rank + 1, tasks * ranks))
        }
    }
}
