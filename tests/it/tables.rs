//! Spreadsheets: templates, loading, and mending an export.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use serde_json::{Value, json};

use crate::support::{
    Workspace, assert_contains, assert_no_faults, column, items, project, shared, text,
};

const ROWS: [[&str; 8]; 3] = [
    [
        "identifier",
        "title",
        "keywords",
        "Publication date",
        "Creator: Surname",
        "creator.email",
        "geographic.bounding-coordinates.west",
        "description",
    ],
    [
        "bog.1",
        "Cores; of \"peat\", é",
        "peat | bog",
        "2022-03-14",
        "Marsh | Oakes",
        " | wren@example.org",
        "-5.25",
        "=1+1",
    ],
    ["bog.2", "Moss", "moss", "2021-01-30", "Fen", "", "17.5", "Two\nlines"],
];

fn separated(delimiter: u8, change: impl Fn(usize, &str) -> String) -> String {
    let mut table = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
    for (number, row) in ROWS.iter().enumerate() {
        table.write_record(row.map(|cell| change(number, cell))).unwrap();
    }
    String::from_utf8(table.into_inner().unwrap()).unwrap()
}

/// With a title above the header, typed cells, and another sheet before it.
fn workbook() -> Vec<u8> {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "Read me").unwrap();
    let sheet = workbook.add_worksheet();
    sheet.write(0, 0, "Our datasets").unwrap();
    for (row, number) in ROWS.iter().zip([2, 3, 5]) {
        for (cell, column) in row.iter().zip(1..) {
            match (cell.parse::<f64>(), ExcelDateTime::parse_from_str(cell)) {
                (Ok(value), _) => sheet.write(number, column, value),
                (_, Ok(day)) if column == 4 => sheet.write_with_format(
                    number,
                    column,
                    day,
                    &Format::new().set_num_format("dd/mm/yyyy"),
                ),
                _ => sheet.write_string(number, column, *cell),
            }
            .unwrap();
        }
    }
    workbook.save_to_buffer().unwrap()
}

fn bytes_of(workspace: &Workspace, arguments: &[&str]) -> Vec<u8> {
    let output = workspace.command().args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[test]
fn a_table_gives_the_same_records_in_each_way_that_it_is_saved() {
    let (workspace, plain) = (Workspace::new(), separated(b',', |_, cell| cell.into()));
    let fields = |name: &str, content: &[u8]| -> Vec<Value> {
        let file = workspace.write(name, content);
        let lines = workspace.load(&[&file, "--profile", "lifewatch-dataset"]);
        lines.iter().map(|line| workspace.show(text(&line["id"]))["fields"].take()).collect()
    };
    let clean = fields("clean.csv", plain.as_bytes());
    assert_eq!(
        clean[0]["lifewatch-dataset.creator"],
        json!([{"surname": ["Marsh"]}, {"surname": ["Oakes"], "email": ["wren@example.org"]}])
    );
    assert_eq!(clean[0]["lifewatch-dataset.keyword-set"], json!([{"keyword": ["peat", "bog"]}]));
    assert_eq!((clean.len(), &clean[0]["lifewatch-dataset.abstract"]), (2, &json!(["=1+1"])));
    let continental = separated(b';', |row, cell| match row {
        0 => cell.to_uppercase(),
        _ if cell.parse::<f64>().is_ok() => cell.replace('.', ","),
        _ => cell.into(),
    });
    let utf_16 = "\u{feff}"
        .encode_utf16()
        .chain(separated(b'\t', |_, cell| cell.into()).encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect();
    let ways: [(&str, Vec<u8>); 6] = [
        ("fenced.csv", format!("```csv\n{plain}```\n").into()),
        (
            "continental.csv",
            format!(
                "\u{feff}sep=;\r\nOur datasets;;\r\n;;\r\n{}",
                continental.replace('\n', "\r\n")
            )
            .into(),
        ),
        ("unicode.txt", utf_16),
        ("western.csv", encoding_rs::WINDOWS_1252.encode(&plain).0.into()),
        ("spaced.csv", format!("\n{}\n,,,\n", plain.replace("\nbog.2", "\n\nbog.2")).into()),
        ("typed.xlsx", workbook()),
    ];
    for (name, content) in ways {
        assert_eq!(fields(name, &content), clean, "{name}");
    }
}

#[test]
fn findings_name_their_row_and_column_and_data_is_skipped() {
    let workspace = Workspace::new();
    workspace.write(
        "in/list.csv",
        "title,Release date,Keywrd,description\r\nPeat,2020,,A\r\n\r\nMoss,2020-02-30,moss,B\r\n",
    );
    workspace.write("in/counts.csv", "title,station,count\nA,1,2\n");
    workspace.write(
        "in/multimedia.csv",
        "coreid,identifier,title,license\n1,https://example.org/1.jpg,A heron,CC0\n",
    );
    let said = workspace.ok(&["load", "in"]).stderr;
    assert_contains(
        &said,
        "list.csv:4: warning: Column C: \"Keywrd\" is no field of basic, and is left out; the nearest is Keyword",
    );
    assert_contains(&said, "2 created");
    assert_contains(&said, "2 skipped");
    let lines = workspace.run(&["validate", "in/list.csv", "--format", "json"]).json_lines();
    let finding =
        items(&lines[1]["findings"]).iter().find(|it| it["field"] == "basic.issued").unwrap();
    assert!(
        finding["line"] == 4 && text(&finding["message"]).starts_with("Column B: "),
        "{finding}"
    );
    assert_eq!(column(&workspace.load(&["in"]), "status"), ["unchanged"; 2]);
    let twice = workspace.write("twice.csv", "identifier,title\na.1,A\na.1,B\n");
    assert_contains(&workspace.run(&["load", &twice]).expect_status(2).stderr, "twice.csv:3");
}

#[test]
fn every_profiles_template_can_be_filled_in() {
    let (workspace, mut faults) = (Workspace::new(), Vec::new());
    for profile in workspace.ok(&["profile", "list", "--json"]).json_lines() {
        let name = text(&profile["name"]);
        let empty = workspace.write(
            "empty.xlsx",
            bytes_of(&workspace, &["profile", "template", name, "--to", "xlsx"]),
        );
        let header = workspace.ok(&["profile", "template", name, "--to", "csv"]).stdout;
        let filled = workspace.write(
            "filled.csv",
            format!("{header}{}\n", ["Peat"].repeat(header.split(',').count()).join(",")),
        );
        let [empty, filled] =
            [empty, filled].map(|file| workspace.run(&["validate", &file, "--format", "json"]));
        let is_right = empty.status == 0
            && filled.status < 2
            && filled.json_lines()[0]["profile"] == name
            && !filled.stdout.contains("is no field");
        faults.extend((!is_right).then(|| format!("{name}: {} {}", empty.stderr, filled.stderr)));
    }
    assert_no_faults(&faults);
}

#[test]
fn an_untouched_export_changes_nothing() {
    let workspace = Workspace::with_examples();
    shared("corpus").iter().for_each(|corpus| {
        drop(workspace.run(&["load", &format!("{corpus}/eml"), &format!("{corpus}/slices")]))
    });
    let reports = workspace.ok(&["report", "--json"]).json_lines();
    let filters = column(&reports, "profile")
        .into_iter()
        .map(|name| vec!["--profile", name])
        .chain([Vec::new()]);
    for (filter, format) in filters.flat_map(|filter| [(filter.clone(), "csv"), (filter, "xlsx")]) {
        let table = bytes_of(&workspace, &[&["export", "--to", format], &filter[..]].concat());
        let lines = workspace.load(&[&workspace.write(&format!("back.{format}"), table)]);
        let changed: Vec<_> = lines
            .iter()
            .filter(|line| line["status"] != "unchanged")
            .map(|line| &line["title"])
            .collect();
        assert!(!lines.is_empty() && changed.is_empty(), "{filter:?} as {format}: {changed:?}");
    }
}

#[test]
fn the_changed_cells_of_an_export_become_edits() {
    let workspace = Workspace::new();
    workspace
        .load(&[&project("examples/plankton.eml.xml"), &project("examples/waterbirds.eml.xml")]);
    workspace.ok(&["edit", "salterne.12.2", "--set", "description==HYPERLINK(1)"]);
    let before = workspace.show("salterne.12.2");
    let table = workspace.ok(&["export", "--to", "csv"]).stdout;
    assert_contains(&table, "\"'=HYPERLINK(1)\"");
    workspace.ok(&["edit", "salterne.12.2", "--set", "title=Changed meanwhile"]);

    let (server, mended) =
        (workspace.serve(&[]), table.replacen("venturelle@example.org", "ilaria@example.org", 1));
    workspace.client(&server, "ada", "contributor").send("POST", "/records", &mended).expect(400);
    let lines = workspace
        .client(&server, "cy", "curator")
        .send("POST", "/records", &mended)
        .expect(200)
        .json();
    assert_eq!(column(items(&lines), "status"), ["updated", "unchanged"]);
    let after = workspace.show("salterne.12.2");
    assert_eq!([&after["title"], &after["description"]], ["Changed meanwhile", "=HYPERLINK(1)"]);
    assert_eq!(
        [&after["creators"][0]["email"], &after["creators"][0]["identifier"]],
        [&json!("ilaria@example.org"), &before["creators"][0]["identifier"]]
    );
    assert_contains(
        &server.get("/search/table?q=changed&as=csv", "*/*").expect(200).body,
        "ilaria@example.org",
    );
}

#[test]
fn an_export_is_not_loaded_under_wrong_options_and_may_gain_rows_and_columns() {
    let workspace = Workspace::new();
    workspace.load(&[&workspace.write("list.csv", "title,description\nPeat,A\nMoss,B\n")]);
    let rows = ["Peat", "Moss"].map(|title| {
        let id =
            &workspace.ok(&["search", title, "--json"]).json_lines()[0]["results"][0]["id"].clone();
        format!("{},1,{title} cores,B4,stray\n", text(id))
    });
    let table = format!("record,record-version,title,Shelf\n{},,Tide\n", rows.concat());
    let file = workspace.write("mended.csv", table);
    for wrong in [["--profile", "nothing"], ["--group", "nobody"]] {
        assert_contains(
            &workspace.run(&[&["load", &file], &wrong[..]].concat()).expect_status(2).stderr,
            wrong[1],
        );
        assert_eq!(workspace.titles(), ["Moss", "Peat"]);
    }
    let said = workspace.ok(&["load", &file]).stderr;
    assert_eq!(workspace.titles(), ["Moss cores", "Peat cores", "Tide"]);
    for warning in ["Column D: \"Shelf\" is no field", "Column E: it has no heading"] {
        assert_eq!(said.matches(warning).count(), 1, "{said}");
    }
}
