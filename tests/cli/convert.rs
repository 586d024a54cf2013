//! `convert`, and METIS input.

use crate::harness::{Sandbox, table};
use crate::plain;

#[test]
fn every_order_keeps_the_edges_and_searches_keep_them_connected() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate grid --rows 20 -o in.txt");
    let mut edges = plain::parse(&sandbox.read("in.txt"));
    assert_eq!(plain::parse(&sandbox.ok("convert in.txt -o -")), edges);
    edges.sort_unstable();
    for order in ["random", "bfs", "dfs"] {
        let run = |seed| sandbox.ok(&format!("convert in.txt --order {order} --seed {seed} -o -"));
        assert!(run(1) == run(1) && run(1) != run(2));
        let mut ordered = plain::parse(&run(1));
        let firsts: std::collections::BTreeSet<_> =
            plain::search(&ordered[..100]).into_values().map(|(first, _)| first).collect();
        assert_eq!(firsts.len() == 1, order != "random");
        ordered.sort_unstable();
        assert_eq!(ordered, edges);
    }
}

#[test]
fn metis_files_give_their_sizes_and_their_isolated_vertices() {
    let sandbox = Sandbox::new();
    sandbox.write("g.graph", "5 3\n2 4\n1 4\n\n1 2\n\n");
    let report = sandbox.report("partition g.graph -k 2 -p freighte");
    assert_eq!(
        (&report["partition"]["passes"], &report["partition"]["sized_by"]),
        (&1.into(), &"header".into())
    );
    let components = table("vertex:component", "1:1 2:1 3:3 4:1 5:5");
    assert_eq!(sandbox.ok("run components g.graph -k 2 -o -"), components);
    assert_eq!(
        sandbox.ok("partition g.graph -k 2 -p ldg -o -"),
        table("vertex:part", "1:0 2:0 3:1 4:1 5:0")
    );
}

#[test]
fn heistreame_places_the_same_from_metis_as_from_its_edge_list() {
    let sandbox = Sandbox::new();
    let grid = plain::parse(&sandbox.ok("generate grid --rows 30 -o -"));
    let list =
        |ends: Vec<u64>| ends.iter().map(|end| format!("{} ", end + 1)).collect::<String>() + "\n";
    let lists: String = plain::neighbours(&grid).into_values().map(list).collect();
    sandbox.write("g.graph", format!("900 {}\n{lists}", grid.len()));
    sandbox.ok("convert g.graph -o g.txt");
    let place = |file| sandbox.ok(&format!("partition {file} -k 4 -p heistreame:batch=200 -o -"));
    assert!(place("g.graph") == place("g.txt"));
}
