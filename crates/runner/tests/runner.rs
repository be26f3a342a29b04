//! The runner, as a front end uses it.

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Barrier, RwLock};
use std::time::Duration;

use unknown_lp_formats::{Recorded, read_problem};
use unknown_lp_geometry::{Backend, LpError, Minilp, Program, Solution};
use unknown_lp_model::Answer;
use unknown_lp_runner::{
    Ending, Error, Fault, Finished, Inline, Notebook, Notice, Observer, Report, Runner, Workers,
};
use unknown_lp_search::{Entry, Options};

fn notebook(keys: &str) -> Notebook {
    let problem = read_problem(&format!("{keys}\n[variables]\nx = [0, 10]\ny = [0, 10]")).unwrap();
    Notebook::new(problem, Options::default()).unwrap()
}

fn kept(keys: &str, journal: &Path) -> Notebook {
    let mut notebook = notebook(keys);
    notebook.keep_in(journal).unwrap();
    notebook
}

fn corner(x: &[f64]) -> Answer {
    if x[0] + x[1] > 19.0 { Answer::Pass } else { Answer::fail(["low"]) }
}

fn answers(notebook: &Notebook) -> usize {
    notebook.session().transcript().trials().len()
}

fn trial(x: f64, y: f64, failed: &[&str]) -> Recorded {
    Recorded { point: vec![x, y], failed: failed.iter().map(|&name| name.into()).collect() }
}

/// Interrupts just once, at one of its polls, as Python's check for signals does.
#[derive(Default)]
struct Listener {
    polls: usize,
    interrupts_at: usize,
    notices: Vec<Notice>,
}

impl Observer for Listener {
    fn notice(&mut self, notice: &Notice) {
        self.notices.push(notice.clone());
    }

    fn is_interrupted(&mut self) -> bool {
        self.polls += 1;
        self.polls == self.interrupts_at
    }
}

#[test]
fn a_notebook_can_move_between_threads() {
    let mut notebook = notebook("");
    assert!(std::thread::spawn(move || notebook.ask().unwrap()).join().unwrap().is_some());
}

#[test]
fn errors_and_panics_are_retried_and_the_last_error_reaches_the_caller() {
    let (mut notebook, mut listener, tries) =
        (notebook(""), Listener::default(), AtomicUsize::new(0));
    let runner = Runner::new(&mut notebook).retries(3).observer(&mut listener);
    let outcome = runner.run_on_threads::<Answer>(|_| {
        assert!(tries.fetch_add(1, Ordering::Relaxed) != 1, "the second try panics");
        Err(std::io::Error::other("no power").into())
    });
    let Err(Error::Checker { trial: 1, fault, .. }) = outcome else { panic!("{outcome:?}") };
    assert!(fault.into_cause().is::<std::io::Error>());
    assert_eq!((tries.into_inner(), listener.notices.len(), answers(&notebook)), (4, 3, 0));

    Runner::new(&mut notebook).run(&mut Inline::new(corner)).unwrap();
    assert_eq!(Report::of(&mut notebook, Ending::Complete).status(), "feasible");
}

#[test]
fn jobs_run_at_once_and_every_answer_is_kept() {
    let (mut notebook, together, calls) = (notebook(""), Barrier::new(3), AtomicUsize::new(0));
    let check = |x: &[f64]| {
        if calls.fetch_add(1, Ordering::Relaxed) < 3 {
            together.wait();
        }
        Ok(corner(x))
    };
    Runner::new(&mut notebook).jobs(3).run_on_threads(check).unwrap();
    assert_eq!(answers(&notebook), calls.into_inner());
}

#[test]
fn one_word_of_interruption_is_enough_and_the_run_resumes() {
    let folder = tempfile::tempdir().unwrap();
    let journal = folder.path().join("j");
    for interrupts_at in 1..5 {
        let (mut notebook, listener) =
            (kept("", &journal), Listener { interrupts_at, ..Listener::default() });
        let ending = Runner::new(&mut notebook).observer(listener).run(&mut Inline::new(corner));
        assert!(Report::of(&mut notebook, ending.unwrap()).to_json().contains("\"interrupted\""));
    }
    let mut notebook = kept("", &journal);
    Runner::new(&mut notebook).run(&mut Inline::new(corner)).unwrap();
    assert!(notebook.verdict().point().is_some() && notebook.session().open().len() == 0);
}

/// The second trial fails at once, and the first passes only as the workers are told to finish.
#[derive(Default)]
struct LatePass {
    finished: Vec<Finished>,
    doubtful: Option<Vec<usize>>,
}

impl Workers for LatePass {
    fn start(&mut self, trial: &Entry) -> Result<(), Fault> {
        if trial.number() > 1 { Err(Fault::fatal("no licence")) } else { Ok(()) }
    }

    fn wait(&mut self, _: Duration) -> Option<Finished> {
        self.finished.pop()
    }

    fn finish(&mut self) -> Option<Vec<usize>> {
        self.finished.push(Finished::new(1, Ok(Answer::Pass.into())));
        self.doubtful.take()
    }
}

#[test]
fn a_last_pass_outweighs_an_error_unless_it_is_in_doubt() {
    let mut trusted = notebook("");
    Runner::new(&mut trusted).jobs(2).run(&mut LatePass::default()).unwrap();
    assert!(trusted.verdict().point().is_some());

    let (mut doubted, mut workers) =
        (notebook(""), LatePass { doubtful: Some(vec![1, 2]), ..LatePass::default() });
    let outcome = Runner::new(&mut doubted).jobs(2).run(&mut workers);
    assert!(
        matches!(outcome, Err(Error::OutOfStep { withdrawn: 1, .. })) && answers(&doubted) == 0
    );
}

#[test]
fn an_outdated_answer_can_be_given_again_or_brought_back() {
    let folder = tempfile::tempdir().unwrap();
    let journal = folder.path().join("j");
    let (short, long) = ("oracle = 'all'\nchecks = ['a']", "oracle = 'all'\nchecks = ['a', 'b']");
    kept(short, &journal).import(vec![trial(1.0, 1.0, &["a"]), trial(9.0, 9.0, &[])]).unwrap();

    let mut longer = kept(long, &journal);
    assert_eq!((answers(&longer), longer.take_notices()), (2, vec![Notice::Outdated(2)]));
    longer.tell(1, &Answer::fail(["a", "b"])).unwrap();
    drop(longer);
    assert_eq!(
        Vec::from_iter(kept(long, &journal).session().entries().iter().map(|it| it.is_partial())),
        [false, true]
    );
    assert_eq!(kept(short, &journal).verdict().point(), Some(&[9.0, 9.0][..]));
}

#[test]
fn a_refused_change_leaves_no_trace() {
    let folder = tempfile::tempdir().unwrap();
    let journal = folder.path().join("j");
    let mut notebook = kept("checks = ['a']", &journal);
    notebook.import(vec![trial(1.0, 1.0, &["a"])]).unwrap();
    let (open, before) = (notebook.ask().unwrap().unwrap(), fs::read(&journal).unwrap());
    assert!(notebook.import(vec![trial(2.0, 2.0, &["a"]), trial(3.0, 3.0, &["b"])]).is_err());
    assert!(notebook.tell(open.number(), &Answer::Fail(Vec::new())).is_err());
    assert!(notebook.undo(&[1, 2]).is_err() && notebook.keep_in(&journal).is_err());
    assert_eq!((notebook.session().entries().len(), answers(&notebook)), (2, 1));
    assert_eq!(fs::read(&journal).unwrap(), before);
}

#[test]
fn a_notebook_never_writes_after_lines_that_it_has_not_read() {
    let folder = tempfile::tempdir().unwrap();
    let journal = folder.path().join("j");
    let mut first = kept("", &journal);
    first.ask().unwrap();
    first.unlock();
    kept("", &journal).tell(1, &Answer::fail(["a"])).unwrap();
    let refusal = first.tell(1, &Answer::Pass).unwrap_err().to_string();
    assert!(refusal.contains("another process") && refusal.contains("\"failed\":[]"), "{refusal}");
    assert_eq!(Notebook::answers_in(&journal), 1);
}

#[test]
fn inconsistent_answers_keep_the_best_pass() {
    let mut notebook = notebook("minimize = '2*x'");
    let passes = [4.0, 2.0, 8.0, -1.0].map(|x| trial(x, 1.0, &[]));
    notebook.import([&passes[..], &[trial(3.0, 1.0, &["odd"])]].concat()).unwrap();
    let report = Report::of(&mut notebook, Ending::Complete);
    let json: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
    assert_eq!(report.status(), "inconsistent");
    assert_eq!((json["point"]["x"].as_f64(), json["objective"].as_f64()), (Some(2.0), Some(4.0)));
}

/// Solves nothing until it is released, as if it were deep in a computation.
struct Stuck(Arc<RwLock<()>>);

impl Backend for Stuck {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        let _released = self.0.read();
        Minilp.solve(program)
    }
}

/// Interrupts once the solver has been seen to take long.
struct Impatient(bool);

impl Observer for Impatient {
    fn computing(&mut self, elapsed: Duration) {
        self.0 |= elapsed > Duration::from_millis(200);
    }

    fn is_interrupted(&mut self) -> bool {
        self.0
    }
}

#[test]
fn an_interruption_does_not_wait_for_the_solver_and_loses_nothing() {
    let gate = Arc::new(RwLock::new(()));
    let problem = read_problem("oracle = 'all'\n[variables]\nx = [0, 10]\ny = [0, 10]").unwrap();
    let options = Options::default().backend(Stuck(Arc::clone(&gate)));
    let mut notebook = Notebook::new(problem, options).unwrap();
    let first = notebook.ask().unwrap().unwrap();
    notebook.tell(first.number(), &Answer::fail(["low"])).unwrap();

    let (closed, mut never) = (gate.write(), Inline::new(|_: &[f64]| Answer::fail(["low"])));
    let ending = Runner::new(&mut notebook).observer(Impatient(false)).run(&mut never).unwrap();
    let report = Report::of(&mut notebook, ending);
    assert_eq!((report.status(), report.reason()), ("undecided", Some("interrupted")));
    assert!(report.verdict().is_none() && answers(&notebook) >= 1);

    drop(closed);
    Runner::new(&mut notebook).run(&mut never).unwrap();
    assert_eq!(Report::of(&mut notebook, Ending::Complete).status(), "infeasible");
}
