//! Rules, conditions, choices and trade-offs, as the command shows them.

use serde_json::json;

use super::*;

const TUNING: &str = r#"
start = [{ solvent = "ethyl acetate", cache = false }, { solvent = "water", heat = 30 }]
[limits]
"dry mass" = { min = 50 }
[variables]
solvent = { choices = ["water", "ethyl acetate"] }
cache = { choices = [true, false] }
heat = { range = [20, 80], step = 5, when = "solvent == 'water'" }
"#;

#[test]
fn a_variable_that_does_not_apply_is_absent_blank_or_at_its_low_end() {
    let desk = Desk::new();
    desk.write("p.toml", TUNING);
    let checker = ["sh", "-c", r#"cat >> wire; echo '"dry mass"=1'"#];
    desk.run("solve p.toml --each --budget 2 --journal p.journal.jsonl", &checker)
        .is(4, "undecided");
    assert!(
        desk.read("wire").starts_with("\"ethyl acetate\" false 20\nwater "),
        "{}",
        desk.read("wire")
    );

    let asked = desk
        .command("ask p.toml --json --hold cache=true")
        .arg("solvent=ethyl acetate")
        .spawn()
        .unwrap();
    assert_eq!(
        Ended::of(asked).1["ask"][0]["point"],
        json!({"solvent": "ethyl acetate", "cache": true})
    );
    let sheet = desk.run("export p.toml", &[]).1["csv"].clone();
    assert!(sheet.as_str().unwrap().contains("\nethyl acetate,false,,"), "{sheet}");
    desk.write("a.csv", sheet.as_str().unwrap());
    assert_eq!(desk.run("import p.toml a.csv --journal copy.jsonl", &[]).1["imported"], 2);
    desk.write("a.csv", "solvent,cache,heat,dry mass\nwater,TRUE,,3\n");
    desk.run("import p.toml a.csv", &[]).fails(2, "needs a value since solvent == 'water'");
}

#[test]
fn a_pass_off_the_steps_or_with_a_dropped_choice_is_kept_and_is_no_result() {
    let desk = Desk::new();
    let problem = |choices: &str| {
        format!(
            "[variables]\nlot = {{ choices = [{choices}] }}\nheat = {{ range = [20, 80], step = 5 }}\n"
        )
    };
    desk.write("p.toml", problem("'a', 'b', 'c'"));
    desk.write("a.csv", "lot,heat,failed\nb,38,pass\n");
    assert!(desk.run("import p.toml a.csv", &[]).is(0, "undecided").2.contains("off its steps"));
    desk.write("a.csv", "lot,heat,failed\na,70,pass\n");
    desk.run("import p.toml a.csv", &[]).is(0, "feasible");

    desk.write("p.toml", problem("'c', 'b'"));
    let asked = desk.run("ask p.toml --count 6", &[]).is(0, "undecided").1;
    assert!(
        asked["ask"].as_array().unwrap().iter().all(|trial| trial["point"]["lot"] != "a"),
        "{asked}"
    );
    assert_eq!(desk.run("export p.toml", &[]).1["csv"], "lot,heat,failed\nb,38,\na,70,\n");
    desk.write("p.toml", problem("'a', 'b'"));
    desk.run("status p.toml", &[]).is(0, "feasible");
}

#[test]
fn a_front_is_listed_drawn_and_explained() {
    let desk = Desk::new();
    desk.write("p.toml", "maximize = { measured = 'gain' }\nminimize = { measured = 'cost' }\n[variables]\nx = [0, 10]\n");
    desk.write("a.csv", "x,gain,cost\n1,10,20\n2,16,22\n3,15,23\n4,18,30\n");
    let result = desk.run("import p.toml a.csv --plot front.svg", &[]).is(0, "feasible").1;
    let numbers: Vec<&Value> =
        result["front"].as_array().unwrap().iter().map(|it| &it["number"]).collect();
    assert_eq!((json!(numbers), &result["point"]["x"]), (json!([4, 2, 1]), &json!(2.0)));
    assert_eq!(result["front"][0]["readings"], json!({"gain": 18.0, "cost": 30.0}));
    assert!(desk.read("front.svg").contains("no other beats"));
    assert_eq!(
        desk.run("explain p.toml", &[]).1["trade_offs"][0],
        json!({"best": "gain", "changes": {"gain": 2.0, "cost": 8.0}})
    );
}
