//! The trial loop: keep the jobs busy, and write down each answer before asking again.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use unknown_lp::formats::{Event, trial_line};
use unknown_lp::{Answer, Entry, Note};

use crate::console;
use crate::failure::Failure;
use crate::notebook::Notebook;
use crate::report::answer_text;

/// How often the loop looks up from waiting, to see to signals and the progress line.
const TICK: Duration = Duration::from_millis(50);
/// Trials that have taken this long in all are worth saving without being asked.
const WORTH_SAVING: Duration = Duration::from_secs(10);
/// When a run ends, trials in flight get twice the longest trial to finish, and at least this long.
const GRACE: Duration = Duration::from_secs(2);
/// The most characters of a refused reply that are repeated.
const SHOWN: usize = 200;

/// Something that runs trials, perhaps several at once.
pub(crate) trait Checkers {
    fn start(&mut self, trial: &Entry) -> Result<(), Failure>;
    /// A trial's number and outcome, if one ends within `patience`.
    fn wait(&mut self, patience: Duration) -> Option<(usize, Result<Answer, Failure>)>;
    /// Ends them all, and gives the trials whose answers have turned out to be in doubt.
    fn finish(&mut self) -> Vec<usize> {
        Vec::new()
    }
}

pub(crate) struct Driver<'a> {
    notebook: &'a mut Notebook,
    checkers: &'a mut dyn Checkers,
    jobs: usize,
    /// The problem file, beside which costly trials are saved if they have no journal.
    save_beside: Option<&'a Path>,
    /// Open trials from the journal, which are run first.
    backlog: VecDeque<Entry>,
    in_flight: Vec<(usize, Instant)>,
    spent: Duration,
    longest: Duration,
    interrupted: Arc<AtomicBool>,
    told: Vec<Note>,
    last_shown: Instant,
}

impl<'a> Driver<'a> {
    pub(crate) fn new(
        notebook: &'a mut Notebook,
        checkers: &'a mut dyn Checkers,
        jobs: u16,
        save_beside: Option<&'a Path>,
    ) -> Self {
        let backlog = notebook.session.open().cloned().collect();
        let save_beside = save_beside.filter(|_| notebook.path().is_none());
        let (in_flight, spent, longest, told) = Default::default();
        let (interrupted, last_shown) = (watch_signals(), Instant::now());
        Self {
            notebook,
            checkers,
            jobs: jobs.into(),
            save_beside,
            backlog,
            in_flight,
            spent,
            longest,
            interrupted,
            told,
            last_shown,
        }
    }

    /// Runs until there is a verdict, a failure or a signal. True if it was a signal.
    pub(crate) fn run(mut self) -> Result<bool, Failure> {
        let outcome = self.until_over();
        let wound_down = self.wind_down();
        let outcome = self.withdraw_doubtful(outcome.and(wound_down));
        console::clear_progress();
        let kept = self.notebook.path().map(|path| {
            format!("The answers so far are in {0}; go on with --journal {0}", path.display())
        });
        match (outcome, kept) {
            (Err(failure), Some(kept)) => Err(failure.and(kept)),
            (Err(failure), None) => Err(failure),
            (Ok(()), kept) => {
                kept.filter(|_| self.is_interrupted()).into_iter().for_each(console::say);
                Ok(self.is_interrupted())
            }
        }
    }

    fn until_over(&mut self) -> Result<(), Failure> {
        while !self.is_interrupted() && !self.notebook.session.is_over() {
            self.pass_on_notes();
            self.fill_jobs()?;
            if self.in_flight.is_empty() {
                break;
            }
            let mut patience = TICK;
            while self.collect(patience)? {
                patience = Duration::ZERO;
            }
            self.save_if_costly();
            self.show_progress();
        }
        self.pass_on_notes();
        Ok(())
    }

    fn fill_jobs(&mut self) -> Result<(), Failure> {
        while self.in_flight.len() < self.jobs.min(self.notebook.session.budget_left())
            && !self.is_interrupted()
        {
            let Some(trial) = self.next_trial()? else { break };
            self.checkers.start(&trial)?;
            self.in_flight.push((trial.number(), Instant::now()));
        }
        Ok(())
    }

    fn next_trial(&mut self) -> Result<Option<Entry>, Failure> {
        match self.backlog.pop_front() {
            None => self.notebook.ask(),
            resumed => Ok(resumed),
        }
    }

    /// Records one answer, if any comes within `patience`.
    fn collect(&mut self, patience: Duration) -> Result<bool, Failure> {
        let Some((number, outcome)) =
            (!self.in_flight.is_empty()).then(|| self.checkers.wait(patience)).flatten()
        else {
            return Ok(false);
        };
        for (_, started) in self.in_flight.extract_if(.., |(running, _)| *running == number) {
            self.spent += started.elapsed();
            self.longest = self.longest.max(started.elapsed());
        }
        self.record(number, &outcome?).map(|()| true)
    }

    fn record(&mut self, number: usize, answer: &Answer) -> Result<(), Failure> {
        let point = self.notebook.session.entries()[number - 1].point().to_vec();
        self.notebook.tell(number, &point, answer)?.map_err(|cause| {
            let reply: String = answer_text(answer).chars().take(SHOWN).collect();
            let (point, reply) = (trial_line(&point), reply.trim());
            Failure::CannotRun(format!(
                "the checker answered trial {number} ({point}) with `{reply}`: {cause}"
            ))
        })
    }

    /// Trials in flight are paid for, so their answers are waited for a little.
    fn wind_down(&mut self) -> Result<(), Failure> {
        let (start, mut outcome) = (Instant::now(), Ok(()));
        if !self.in_flight.is_empty() && self.longest > GRACE && !self.is_interrupted() {
            console::note(format_args!(
                "waiting for {} still in flight; Ctrl-C stops them",
                console::trials(self.in_flight.len())
            ));
        }
        while !self.in_flight.is_empty() {
            let may_wait = !self.is_interrupted() && start.elapsed() < GRACE.max(2 * self.longest);
            match self.collect(if may_wait { TICK } else { Duration::ZERO }) {
                Ok(false) if !may_wait => break,
                Ok(_) => {}
                Err(failure) if self.notebook.session.is_over() => console::note(failure),
                Err(failure) => outcome = outcome.and(Err(failure)),
            }
        }
        self.save_if_costly();
        outcome
    }

    /// No verdict may rest on an answer that could belong to another trial.
    fn withdraw_doubtful(&mut self, outcome: Result<(), Failure>) -> Result<(), Failure> {
        let doubtful = self.checkers.finish();
        if doubtful.is_empty() {
            return outcome;
        }
        for &number in doubtful.iter().rev() {
            // An answer that was never recorded has nothing to undo.
            let _ = self.notebook.record(&Event::Undo(number))?;
        }
        let cause = "the checker wrote more replies than there were trials; write one line for each, and join the names on it";
        Err(outcome.err().unwrap_or(Failure::CannotRun(cause.into())).and(format_args!(
            "Its replies may belong to other trials, so those to {} were withdrawn.",
            console::trials(doubtful.len())
        )))
    }

    fn save_if_costly(&mut self) {
        let spent = self.spent + self.in_flight.iter().map(|(_, started)| started.elapsed()).sum();
        let Some(problem) = self.save_beside.take_if(|_| spent >= WORTH_SAVING) else { return };
        let elsewhere = std::env::temp_dir().join(problem.file_name().unwrap_or_default());
        match self.notebook.save_beside(problem).or_else(|_| self.notebook.save_beside(&elsewhere))
        {
            Ok(path) => console::note(format_args!(
                "saving the trials to the journal {0}; to resume, add --journal {0}",
                path.display()
            )),
            Err(error) => console::note(format_args!(
                "the trials cannot be saved ({error}); use --journal to keep them"
            )),
        }
    }

    fn pass_on_notes(&mut self) {
        for note in self.notebook.session.notes() {
            if !self.told.contains(&note) {
                console::note(note);
                self.told.push(note);
            }
        }
    }

    fn show_progress(&mut self) {
        if self.last_shown.elapsed() >= TICK {
            let transcript = self.notebook.session.transcript();
            let last = transcript
                .trials()
                .last()
                .map_or("none yet".into(), |trial| answer_text(&transcript.answer(trial)));
            console::show_progress(&format!(
                "{} answered, {} running; last: {last}",
                console::trials(transcript.trials().len()),
                self.in_flight.len()
            ));
            self.last_shown = Instant::now();
        }
    }

    fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}

/// The first signal asks the run to stop and report. A second one ends it at once.
fn watch_signals() -> Arc<AtomicBool> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for &signal in signal_hook::consts::TERM_SIGNALS {
        // Without a handler the signal simply kills the run, which the journal survives.
        let _ =
            signal_hook::flag::register_conditional_shutdown(signal, 4, Arc::clone(&interrupted));
        let _ = signal_hook::flag::register(signal, Arc::clone(&interrupted));
    }
    // A limit on file size would otherwise kill the run before it could show the unsaved answer.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    interrupted
}
