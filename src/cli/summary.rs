//! Reports as text for a person.

use serde_json::Value;
use streamcut_engine::report::{Input, Report};

use super::units::{bytes, grouped};

/// The most files, or vertices of a cycle, to list.
pub const LISTED: usize = 12;

/// One line of a summary.
pub fn line(label: &str, text: impl std::fmt::Display) -> String {
    format!("{label:<12} {text}\n")
}

pub fn input(input: &Input) -> String {
    let mut text: String = input.read_as.iter().take(LISTED).map(|n| line("read", n)).collect();
    if input.read_as.len() > LISTED {
        text += &line("read", format!("and {} more files", input.read_as.len() - LISTED));
    }
    let mut counts =
        format!("{} edges, {} vertices", grouped(input.edges), grouped(input.vertices));
    let rare = [
        (input.isolated_vertices, "isolated vertices"),
        (input.self_loops, "self-loops"),
        (input.dropped, "edges dropped"),
        (input.late_edges, "late edges"),
        (input.skipped_lines, "bad lines skipped"),
    ];
    for (count, name) in rare.into_iter().filter(|&(count, _)| count > 0) {
        counts += &format!(", {} {name}", grouped(count));
    }
    if let Some(changes) = &input.deletions {
        let [inserted, deleted, absent] =
            [changes.inserted, changes.deleted, changes.absent].map(grouped);
        let mut counts =
            format!("{inserted} inserts, {deleted} deletes, {absent} deletes of absent edges");
        if let Some(expired) = changes.expired {
            counts += &format!(", {} expired", grouped(expired));
        }
        text += &line("changes", counts);
    }
    text + &line("graph", counts)
}

pub fn report(report: &Report) -> String {
    let partition = &report.partition;
    let mut text = input(&report.input);
    let plural = if partition.passes == 1 { "" } else { "es" };
    let mut method =
        format!("{}, {} parts, {} pass{plural}", partition.spec, partition.parts, partition.passes);
    if let Some(folder) = &partition.spill_dir {
        method += &format!(", {} spilled to {folder}", bytes(partition.spill_bytes));
    }
    if let Some(source) = &partition.sized_by {
        method += &format!(", size from {source}");
    }
    text += &match partition.spec.is_empty() {
        true => line("parts", partition.parts),
        false => line("partitioner", method),
    };
    text += &line("replication", format!("{:.4}", partition.replication_factor));
    let (edges, vertices) = (partition.edge_balance, partition.vertex_balance);
    text += &line("balance", format!("{edges:.4} in edges, {vertices:.4} in vertices"));
    if partition.empty_parts > 0 {
        let [empty, all] =
            [partition.empty_parts, partition.parts].map(|count| grouped(count as u64));
        text += &line("empty parts", format!("{empty} of {all}"));
    }
    if let Some(cut) = partition.edge_cut {
        text += &line("edge cut", format!("{:.2}%", 100.0 * cut));
    }
    if let Some(cut) = partition.weight_cut {
        text += &line("weight cut", format!("{:.2}%", 100.0 * cut));
    }
    // A cap on the vertices alone is in the balance above.
    if partition.caps.iter().any(|cap| cap.on != "vertices") {
        for cap in partition.caps.iter().rev().take(LISTED) {
            let (on, largest) = (cap.on.escape_debug(), grouped(cap.largest));
            text += &line(
                "cap",
                format!("{on}: {} a part, and the largest has {largest}", grouped(cap.cap)),
            );
        }
    }
    if let Some(cost) = partition.total_cost {
        text += &line("total cost", cost);
    }
    if let Some(excess @ 1..) = partition.memory_overflow {
        text +=
            &line("overflow", format!("{} more memory than the machines have", grouped(excess)));
    }
    if let Some(state) = &report.state {
        let sizes = [state.mean_entries.round() as u64, state.max_entries, state.total_entries];
        let [mean, max, total] = sizes.map(grouped);
        let sent = bytes(state.bytes_sent);
        text +=
            &line("state", format!("entries: mean {mean}, largest {max}, total {total}; {sent}"));
    }
    if let Some(rounds) = &report.rounds {
        let (count, each) = (grouped(rounds.count), rounds.count.max(1));
        let (messages, sent) = (grouped(rounds.messages / each), bytes(rounds.bytes / each));
        let time = 1e3 * rounds.seconds / each as f64;
        text += &line(
            "rounds",
            format!("{count}, with a mean of {messages} messages, {sent} and {time:.2} ms"),
        );
    }
    for (name, value) in &report.result {
        text += &line(&name.replace('_', " "), finding(value, false));
    }
    text.extend(report.recovery.iter().map(|note| line("recovery", note)));
    if let processes @ [_, _, ..] = &report.processes[..] {
        let largest =
            bytes(processes.iter().map(|process| process.peak_memory_bytes).max().unwrap_or(0));
        let sent = bytes(processes.iter().map(|process| process.bytes_sent).sum());
        text +=
            &line("processes", format!("{}, the largest {largest}; {sent} sent", processes.len()));
    }
    let memory = bytes(report.peak_memory_bytes);
    text + &line("took", format!("{:.2} s, {memory}", report.seconds.total))
}

fn finding(value: &Value, is_nested: bool) -> String {
    match value {
        Value::Bool(answer) => if *answer { "yes" } else { "no" }.into(),
        Value::String(text) => text.escape_debug().to_string(),
        Value::Array(pair) if pair.len() == 2 && is_nested => {
            format!("{}: {}", finding(&pair[0], true), finding(&pair[1], true))
        }
        Value::Array(items) => {
            let shown: Vec<_> = items.iter().take(LISTED).map(|item| finding(item, true)).collect();
            let rest = (items.len() > LISTED).then(|| format!(", ... ({} in all)", items.len()));
            shown.join(if items.first().is_some_and(Value::is_array) { "; " } else { ", " })
                + &rest.unwrap_or_default()
        }
        other => match (other.as_u64(), other.as_f64()) {
            (Some(count), _) => grouped(count),
            // Seven digits; the report has them all.
            (_, Some(number)) => format!("{number:.6e}").parse().unwrap_or(number).to_string(),
            _ => "none".into(),
        },
    }
}

/// Lines up `rows`, with the columns in `text` to the left and numbers to the right.
pub fn table(rows: &[Vec<String>], text: &[usize]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let lines = rows.iter().map(|row| {
        let cells = row.iter().enumerate().map(|(column, cell)| {
            let width = width(column).unwrap_or(0);
            if text.contains(&column) {
                format!("{cell:<width$}")
            } else {
                format!("{cell:>width$}")
            }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    });
    lines.collect()
}
