"""An Optuna study in which a run either fits in memory and converges, or does not."""

import math

import optuna

import unknown_lp.optuna


def objective(trial: optuna.Trial) -> float:
    layers = trial.suggest_int("layers", 1, 24)
    rate = trial.suggest_float("rate", 1e-6, 1, log=True)
    precision = trial.suggest_categorical("precision", ["half", "full"])

    # Only the sign matters: above zero fails.
    trial.set_constraint("out of memory", layers * (2 if precision == "full" else 1) > 14)
    trial.set_constraint("diverges", rate * layers > 0.02)
    return 1 / layers + 0.02 * (math.log10(rate) + 2) ** 2 + (0.01 if precision == "half" else 0)


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=unknown_lp.optuna.Sampler(seed=0))
    study.optimize(objective, n_trials=40)
    print(f"Found a passing point with a loss of {study.best_value:.3f}: {study.best_params}")
