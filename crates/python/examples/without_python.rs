//! The run that python/benchmarks/overhead.py times, with no Python: `without_python VARIABLES TRIALS`.

use unknown_lp::runner::{Inline, Notebook, Report, Runner};
use unknown_lp::{Answer, Options, OracleKind, Problem};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let numbers: Vec<usize> =
        std::env::args().skip(1).map(|word| word.parse()).collect::<Result<_, _>>()?;
    let [variables, trials @ (1..)] = numbers[..] else {
        return Err("give the numbers of variables and of trials".into());
    };
    let mut problem = Problem::builder().oracle(OracleKind::All).noisy(true).confirm(trials - 1);
    for index in 0..variables {
        problem = problem.variable(format!("x{index}"), 0.0, 1.0);
    }
    let mut notebook = Notebook::new(problem.build()?, Options::default().audit(true))?;
    let ending = Runner::new(&mut notebook).run(&mut Inline::new(|_: &[f64]| Answer::Pass))?;
    print!("{}", Report::of(&mut notebook, ending));
    Ok(())
}
