//! `factorset rank`.

use crate::args::Rank;
use crate::engine::Engine;
use crate::error::Result;
use crate::input;
use crate::meter::Meter;
use crate::output::write_whole;

pub(super) fn run(args: &Rank) -> Result<()> {
    let problem = args.subject.problem()?;
    let row = input::numbers(std::slice::from_ref(&args.of), "--of")?.values;
    problem.check_row(&row)?;
    let mut engine = Engine::new(&args.engine)?;
    let meter = Meter::start(false);
    let rank = problem.ranking(1, &engine.settings)?.rank(&row)?;
    drop(meter);
    write_whole(args.output.as_deref(), format!("{rank}\n").as_bytes())?;
    engine.add_computed(1);
    engine.finish(&problem);
    Ok(())
}
