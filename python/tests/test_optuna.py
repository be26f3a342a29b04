import math
import pickle

import optuna
import pytest
from optuna.testing import pytest_samplers as suite
from optuna.trial import TrialState, create_trial

from unknown_lp import Answer, InputError
from unknown_lp._optuna.evidence import Answered, Evidence
from unknown_lp.optuna import Sampler

optuna.logging.set_verbosity(optuna.logging.ERROR)


class TestOptunasOwnSuite(
    suite.BasicSamplerTestCase, suite.RelativeSamplerTestCase, suite.MultiObjectiveSamplerTestCase
):
    @pytest.fixture
    def sampler(self):
        return lambda: Sampler(seed=0)


def sliver(trial):
    """About one random setting in 2,500 passes."""
    x, y = (trial.suggest_float(name, 0, 1) for name in "xy")
    limits = {"x, low": 0.7 - x, "x high": x - 0.72, "y low": 0.2 - y, "y high": y - 0.22}
    for name, excess in limits.items():
        trial.set_constraint(name, float(excess > 0))
    return x + y


def passes(study):
    complete = study.get_trials(states=[TrialState.COMPLETE])
    return [trial for trial in complete if all(v <= 0 for v in trial.constraints.values())]


@pytest.mark.parametrize(("curved", "jobs"), [(True, 1), (False, 1), (True, 2)])
def test_signs_alone_lead_to_a_small_region(curved, jobs):
    study = optuna.create_study(sampler=Sampler(seed=0, curved=curved))
    study.optimize(sliver, n_trials=50, n_jobs=jobs)
    assert passes(study)


def test_a_stored_study_resumes_with_what_it_has_learnt():
    storage = optuna.storages.RDBStorage("sqlite:///:memory:")
    optuna.create_study(storage=storage, study_name="s")
    for _ in range(10):
        study = optuna.load_study(storage=storage, study_name="s", sampler=Sampler(0))
        study.optimize(sliver, n_trials=5)
    assert passes(study)
    assert len({tuple(trial.params.values()) for trial in study.trials}) == 50


def test_a_seed_repeats_a_study_and_the_sampler_pickles():
    studies = [optuna.create_study(sampler=Sampler(seed=7)) for _ in range(2)]
    for study in studies:
        study.optimize(sliver, n_trials=8)
    assert [t.params for t in studies[0].trials] == [t.params for t in studies[1].trials]
    copy = pickle.loads(pickle.dumps(studies[0]))
    copy.optimize(sliver, n_trials=1)
    assert copy.trials[-1].state == TrialState.COMPLETE


@pytest.mark.parametrize("direction", ["minimize", "maximize"])
def test_integers_logs_and_categories_are_optimised(direction):
    def objective(trial):
        layers, rate = trial.suggest_int("n", 1, 20), trial.suggest_float("r", 1e-6, 1, log=True)
        kind = trial.suggest_categorical("kind", [None, "two words", 3.5])
        trial.set_constraint("memory", layers - 12)
        loss = (math.log10(rate) + 4) ** 2 + (20 - layers) + 5 * (kind is not None)
        return loss if direction == "minimize" else -loss

    study = optuna.create_study(sampler=Sampler(seed=0), direction=direction)
    study.optimize(objective, n_trials=45)
    assert min(abs(trial.value) for trial in passes(study)) < 8.5


@pytest.mark.parametrize("mishap", [RuntimeError, optuna.TrialPruned])
def test_the_best_is_found_beside_a_region_that_fails_or_is_pruned(mishap):
    def objective(trial):
        x = trial.suggest_float("x", 0, 1)
        if x > 0.3:
            raise mishap
        return (x - 0.1) ** 2 + trial.suggest_float("y", 0, 1)

    study = optuna.create_study(sampler=Sampler(seed=0))
    study.optimize(objective, n_trials=25, catch=[RuntimeError])
    assert study.best_value < 0.001


def test_a_study_goes_on_when_every_setting_was_tried(caplog):
    study = optuna.create_study(sampler=Sampler(seed=0))
    study.optimize(lambda trial: trial.suggest_int("n", 1, 3), n_trials=6)
    assert sorted(trial.value for trial in study.trials[:3]) == [1, 2, 3]
    assert caplog.text.count("no more to try") == 1


@pytest.mark.filterwarnings("ignore:Choices for a categorical")
def test_choices_may_be_lists():
    study = optuna.create_study(sampler=Sampler(seed=0))
    study.optimize(lambda trial: sum(trial.suggest_categorical("layers", [[64, 64], [64]])), 4)
    assert study.best_params == {"layers": [64]}


def test_several_objectives_are_traded_off_and_too_many_are_refused():
    def objective(trial):
        x, y = trial.suggest_float("x", 0, 1), trial.suggest_float("y", 0, 1)
        return x + (y - 0.3) ** 2, 1 - (1 - x) ** 2 - (y - 0.3) ** 2

    study = optuna.create_study(directions=["minimize", "maximize"], sampler=Sampler(seed=0))
    study.optimize(objective, n_trials=30)
    assert sum(abs(trial.params["y"] - 0.3) < 0.02 for trial in study.best_trials) >= 10

    study = optuna.create_study(directions=["minimize"] * 5, sampler=Sampler())
    with pytest.raises(InputError, match="up to 4 objectives"):
        study.optimize(lambda trial: [trial.suggest_float("x", 0, 1)] * 5, n_trials=1)


def test_a_parameter_that_only_one_branch_has_is_searched_too():
    def objective(trial):
        if trial.suggest_categorical("method", ["adam", "sgd"]) == "adam":
            return 0.5 + trial.suggest_float("beta", 0, 1) ** 2
        momentum, rate = trial.suggest_float("momentum", 0, 1), trial.suggest_float("rate", 0, 1)
        return (momentum - 0.7) ** 2 + (rate - 0.2) ** 2

    study = optuna.create_study(sampler=Sampler(seed=0))
    study.optimize(objective, n_trials=40)
    assert study.best_value < 1e-4


def evidence(*constraints, pruned=()):
    study = optuna.create_study()
    for number, signs in enumerate(constraints):
        state = TrialState.PRUNED if number in pruned else TrialState.COMPLETE
        trial = create_trial(state=state, value=1.0)
        for key, value in signs.items():
            trial.set_constraint(key, value)
        study.add_trial(trial)
    return [fact.outcome for fact in Evidence(study.trials).facts]


def test_a_constraint_that_was_not_set_is_no_evidence_of_a_pass():
    both, passed = {"a": 0, "b": 2}, {"a": 0, "b": -1}
    assert evidence(both, passed) == [Answered(Answer(["c1"], 1)), Answered(Answer([], 1))]
    assert evidence(both, {"a": 1})[1] == Answered(Answer(["c0"]), ("c1",))
    assert evidence({"a": 0}, both)[0] == Answered(Answer([], 1), ("c1",))


def test_a_partly_run_trial_takes_nothing_from_the_others():
    outcomes = evidence({"a": 1, "b": 1}, {"a": 1}, {"b": 1})
    assert outcomes[0] == Answered(Answer(["c0", "c1"], 1))


def test_a_pruned_trial_gives_its_constraints_and_no_value():
    outcomes = evidence({"a": 1, "b": 0}, {"a": 0, "b": 0}, {"a": 0}, pruned=[0, 1, 2])
    assert outcomes == [Answered(Answer(["c0"])), Answered(Answer(["pruned"])), "skipped"]
