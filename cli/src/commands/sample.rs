//! `factorset sample`.

use crate::args::Sample;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::meter::{self, Meter};
use crate::output::format::Frame;
use crate::output::{Output, table};

fn system_seed() -> Result<u128> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes)
        .map_err(|error| Error::Failed(format!("the system gives no random seed ({error}); use --seed")))?;
    Ok(u128::from_le_bytes(bytes))
}

pub(super) fn run(args: &Sample) -> Result<()> {
    let problem = args.subject.problem()?;
    let frame = Frame::of_rows(args.destination.format(), &problem)?;
    let mut engine = Engine::new(&args.engine)?;
    let seed = args.seed.map_or_else(system_seed, Ok)?;
    let output = Output::create(args.destination.output.as_deref())?;
    let meter = Meter::start(!output.is_file());
    let ranking = problem.ranking(args.size, &engine.settings)?;
    let size = if *ranking.total() == 0 { 0 } else { args.size };
    if size < args.size {
        meter::note("the element has no factorization, so the sample is empty");
    }
    meter.expect(size as f64, "rows");
    table::write(output, &frame, &size.into(), ranking.sample(size, seed).inspect(|_| meter.advance(1, None)).map(Ok))?;
    drop(meter);
    engine.add_computed(size);
    engine.finish(&problem);
    Ok(())
}
