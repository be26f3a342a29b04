//! A setting with room around it, and what was learnt on the way.

use crate::{CHECKER, Desk, PROBLEM};

#[test]
fn a_window_is_reported_drawn_proved_kept_and_explained() {
    let desk = Desk::new();
    desk.write("p.toml", format!("centre = true\n{PROBLEM}"));
    assert!(
        desk.run("explain p.toml", &[]).is(0, "explained").1["checks"]
            .as_array()
            .unwrap()
            .is_empty()
    );

    let solve = "solve p.toml --journal j --certificate proof.json --plot run.svg";
    let solved = desk.run(solve, &["python3", "-c", CHECKER, "19", ""]).is(0, "feasible").1;
    let [x, y] =
        ["x", "y"].map(|name| [0, 1].map(|end| solved["window"][name][end].as_f64().unwrap()));
    assert!(x[0] + y[0] > 17.0 && x[1] + y[1] < 19.0 && x[0] - y[1] > 1.0, "{solved}");
    assert!(solved["proved"] == true && solved["margin"].as_f64().unwrap() > 0.035, "{solved}");
    assert!(desk.read("run.svg").contains("class=\"window\""));
    assert_eq!(
        desk.run("verify proof.json --patience 2", &[]).is(0, "valid").1["window"],
        solved["window"]
    );

    let status = desk.command("status p.toml --journal j").output().unwrap().stdout;
    let status = String::from_utf8(status).unwrap();
    assert!(
        status.contains("If every check is linear") && status.contains("| Variable |"),
        "{status}"
    );
    assert!(!status.contains("unknown-lp ask"), "{status}");

    let explained = desk.run("explain p.toml --journal j", &[]).is(0, "explained").1;
    let low = explained["checks"]
        .as_array()
        .unwrap()
        .iter()
        .find(|check| check["name"] == "low")
        .unwrap();
    let at = |x: f64, y: f64| {
        let [by_x, by_y] = ["x", "y"].map(|name| low["slopes"][name].as_f64().unwrap());
        by_x * x + by_y * y + low["constant"].as_f64().unwrap()
    };
    assert!(at(9.5, 8.0) > 0.0 && at(9.0, 7.5) < 0.0 && low["matters"]["x"] == "up", "{low}");
}
