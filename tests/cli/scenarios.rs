//! The bundled scenarios, `new`, and the reference material that the binary prints.

use serde_json::{Value as Json, json};

use crate::{Folder, case, json, refusal, repository, stdout};

pub fn bundled() -> Vec<String> {
    let listed = json(&["list"]);
    listed
        .as_array()
        .unwrap()
        .iter()
        .map(|each| each["name"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn every_file_in_the_library_is_listed_with_a_dated_credit() {
    let listed = json(&["list"]);
    let files = std::fs::read_dir(repository().join("scenarios")).unwrap().count();
    assert_eq!(listed.as_array().unwrap().len(), files);
    for each in listed.as_array().unwrap() {
        let mut numbers =
            each["description"].as_str().unwrap().split(|c: char| !c.is_ascii_digit());
        assert!(numbers.any(|number| number.len() == 4), "{each}");
    }
}

#[test]
fn the_verdicts_are_those_in_the_manual() {
    let manual = std::fs::read_to_string(repository().join("docs/library.md")).unwrap();
    for name in bundled() {
        let row =
            manual.lines().find(|row| row.starts_with(&format!("| `{name}` |"))).expect(&name);
        let stated: Vec<String> =
            row.split('|').skip(3).take(6).map(|cell| cell.trim().replace(',', "")).collect();
        let report = json(&[
            "check",
            &name,
            "--only",
            "configurations,self.unfair,self.weakly_fair,self.strongly_fair,probabilistic,worst_steps,worst_rounds,expected_steps",
        ]);
        let verdict = match (&report["self"]["unfair"], &report["probabilistic"]) {
            (Json::Bool(true), _) => "self",
            _ if report["self"]["weakly_fair"] == true => "weakly fair",
            _ if report["self"]["strongly_fair"] == true => "strongly fair",
            (_, Json::Bool(true)) => "probabilistic",
            _ => "no",
        };
        let found = [
            report["daemon"].as_str().unwrap().to_owned(),
            report["configurations"].to_string(),
            verdict.to_owned(),
            report["worst_steps"].to_string().replace("null", "∞"),
            report["worst_rounds"].to_string().replace("null", "∞"),
            report["expected_steps"]["max"]
                .as_f64()
                .map_or("∞".to_owned(), |steps| format!("{steps:.2}")),
        ];
        assert_eq!(stated, found, "{name}");
    }
}

#[test]
fn the_algorithms_equal_the_cases() {
    let pairs = [
        ("token-ring", "token"),
        ("tree-leader", "leader-chain"),
        ("tree-centers", "centers"),
        ("dijkstra-k", "dijkstra-k"),
        ("herman", "herman"),
        ("coloring", "coloring"),
    ];
    for (name, other) in pairs {
        let shape = if name.starts_with("tree") { "chain(3)" } else { "ring(3)" };
        let steps = |scenario: &str| {
            let graph = stdout(&[
                "export",
                scenario,
                "--topology",
                shape,
                "--daemon",
                "distributed",
                "--to",
                "dot-states",
            ]);
            graph.lines().skip(2).map(str::to_owned).collect::<Vec<_>>()
        };
        assert_eq!(steps(name), steps(&case(other)), "{name}");
    }
}

#[test]
fn what_the_descriptions_promise_is_there_to_find() {
    for (setting, field, answer) in [
        ("dijkstra-k --set K=3", "self.unfair", json!(false)),
        ("unison-sync --set m=4", "weak", json!(false)),
        ("leader-prime --set n=4", "deadlocks", json!(4)),
        ("mis --daemon distributed", "self.strongly_fair", json!(false)),
        ("coloring --daemon synchronous", "weak", json!(false)),
        ("exercise-ring --from-initial", "self.strongly_fair", json!(false)),
        ("exercise-matching --from-initial", "self.strongly_fair", json!(false)),
        ("exercise-coloring --from-initial", "closure", json!(false)),
        ("exercise-coloring --daemon locally-central", "self.unfair", json!(true)),
        ("exercise-distances --from-initial", "self.unfair", json!(true)),
        ("exercise-distances --faults 1", "weak", json!(false)),
    ] {
        let report = json(
            &["check", "--only", field].into_iter().chain(setting.split(' ')).collect::<Vec<_>>(),
        );
        assert_eq!(field.split('.').fold(&report, |part, key| &part[key]), &answer, "{setting}");
    }
}

#[test]
fn the_papers_executions_equal_the_cases() {
    for name in ["leader-converges", "leader-oscillates", "token-chase"] {
        assert_eq!(
            json(&["replay", name, "--seed", "1"]),
            json(&["replay", &case(name), "--seed", "1"])
        );
    }
    let elected = json(&["replay", "leader-converges"]);
    assert_eq!([&elected["steps"], &elected["moves"]], [4, 8]);
    assert_eq!(
        elected["configuration"]["par"],
        json!(["P2", "P3", "P5", "P5", null, "P5", "P5", "P6"])
    );
    assert_eq!(json(&["replay", "token-chase"])["cycle"]["length"], 24);
    assert_eq!(json(&["replay", "token-circulates"])["legitimate"], true);
    assert_eq!(json(&["run", "leader-oscillates", "--max-steps", "100"])["legitimate"], false);
    assert_eq!(json(&["run", "leader-cured"])["legitimate"], true);
}

#[test]
fn a_copy_runs_as_its_original_and_has_its_algorithm_to_edit() {
    let folder = Folder::new();
    for name in bundled() {
        stdout(&["new", &folder.path(&name), "--from", &name]);
        let copy = folder.path(&format!("{name}.yaml"));
        assert!(std::fs::read_to_string(&copy).unwrap().contains("  actions:\n"), "{name}");
        let run = |scenario: &str| json(&["run", scenario, "--seed", "3", "--max-steps", "20"]);
        assert_eq!(run(&copy), run(&name), "{name}");
    }
}

#[test]
fn new_writes_a_working_template_and_overwrites_nothing() {
    let folder = Folder::new();
    stdout(&["new", &folder.path("v1.2")]);
    let end = json(&["run", &folder.path("v1.2.yaml")]);
    assert_eq!(end["configuration"]["d"], json!([0, 1, 2, 2, 1]));
    let precious = folder.write("mine.yml", "precious");
    assert!(refusal(&["new", &precious]).contains("exists already"));
    assert_eq!(std::fs::read_to_string(precious).unwrap(), "precious");
    assert!(refusal(&["new", "-", "--from", "hermann"]).contains("did you mean `herman`?"));
}

#[test]
fn the_schema_accepts_every_scenario_and_catches_slips() {
    let mut schemas = boon::Schemas::new();
    let mut compiler = boon::Compiler::new();
    compiler
        .add_resource("schema.json", serde_json::from_str(&stdout(&["schema"])).unwrap())
        .unwrap();
    let schema = compiler.compile("schema.json", &mut schemas).unwrap();
    let verdict = |text: &str| {
        let document: Json = serde_yaml::from_str(text).unwrap();
        schemas.validate(&document, schema).map_err(|error| format!("{error:#}\n{text}"))
    };
    let folder = Folder::new();
    stdout(&["run", "leader-cured", "--save", &folder.path("saved.yaml")]);
    stdout(&["new", &folder.path("template.yaml")]);
    let places = ["scenarios", "tests/cases", "tests/fixtures", &folder.path("")];
    let files = places.iter().flat_map(|place| repository().join(place).read_dir()).flatten();
    for path in files
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension() == Some("yaml".as_ref()))
    {
        assert_eq!(verdict(&std::fs::read_to_string(path).unwrap()), Ok(()));
    }
    let good = stdout(&["new", "-", "--from", "pair"]);
    for (right, wrong) in [
        ("daemon:", "demon:"),
        (": distributed", ": fair"),
        ("legitimate:", "potential:"),
        ("->", ""),
    ] {
        assert!(verdict(&good.replace(right, wrong)).is_err(), "{wrong}");
    }
}

#[test]
fn completions_and_manual_pages_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = stdout(&["completions", shell]);
        assert!(
            ["topology", "locally-central", "prism-dtmc"].iter().all(|word| script.contains(word)),
            "{shell}"
        );
    }
    assert!(stdout(&["man"]).contains(".TH stabex 1"));
    let folder = Folder::new();
    stdout(&["man", "--output", &folder.path("man1")]);
    assert!(
        std::fs::read_to_string(folder.path("man1/stabex-export.1"))
            .unwrap()
            .contains("dot\\-states")
    );
}
