//! Finds the vertex with the smallest id in each component, at the home of the component's root.

use streamcut_graph::ids::Names;
use streamcut_graph::shard::{LocalNumbers, Packet, Peers, Residents};
use streamcut_graph::{Result, Vertex};

use super::hooking::Sided;

/// For each vertex of this home, the smallest of its component and its side from there.
///
/// Those that have an edge have these `roots`, and this home has so many `trees`.
pub(super) fn of_components(
    peers: &mut Peers,
    residents: &Residents,
    roots: &[Sided],
    trees: usize,
) -> Result<Vec<Sided>> {
    let (homes, own, names) = (peers.homes(), peers.own(), residents.names());
    // The components of this home's vertices, and the index of the smallest of those in each.
    let (mut components, mut own_smallest) = (LocalNumbers::default(), Vec::<Vertex>::new());
    let mut of_vertices: Vec<_> = roots.iter().map(|root| root.node()).collect();
    components.renumber(&mut of_vertices);
    for (index, component) in (0..).map(Vertex).zip(&of_vertices) {
        match own_smallest.get_mut(component.index()) {
            Some(smallest) if residents.compare(names.get(index), names.get(*smallest)).is_lt() => {
                *smallest = index
            }
            Some(_) => {}
            None => own_smallest.push(index),
        }
    }
    let components = components.into_originals();

    // For each root of this home: the smallest so far with its side from the root, and where its id is.
    let (mut smallest, mut places, mut ids) =
        (vec![Sided::NONE; trees], vec![Vertex::NONE; trees], Names::default());
    for turn in peers.turns(components.len())? {
        let mut offers = vec![(Vec::new(), Vec::new(), Names::default()); peers.count()];
        for (&root, &index) in components[turn.clone()].iter().zip(&own_smallest[turn]) {
            let (for_roots, vertices, ids) = &mut offers[homes.of(root)];
            for_roots.push(root);
            vertices
                .push(Sided::new(homes.vertex(own, index.index()), roots[index.index()].is_odd()));
            ids.push(names.get(index));
        }
        let packet =
            |(roots, vertices, ids)| Packet::default().with(roots).with(vertices).with_ids(ids);
        for mut packet in peers.exchange(offers.into_iter().map(packet))? {
            let offers = packet.take::<Vertex>()?.into_iter().zip(packet.take::<Sided>()?);
            for ((root, vertex), id) in offers.zip(packet.take_ids()?.iter()) {
                let place = &mut places[homes.index(root)];
                if *place == Vertex::NONE || residents.compare(id, ids.get(*place)).is_lt() {
                    smallest[homes.index(root)] = vertex;
                    *place = Vertex(ids.len() as u32);
                    ids.push(id);
                }
            }
        }
    }
    let smallest = peers.look_up_all(&components, &smallest)?;
    let linked = of_vertices
        .iter()
        .zip(roots)
        .map(|(component, root)| smallest[component.index()].beyond(root.is_odd()));
    let isolated =
        (roots.len()..names.len()).map(|index| Sided::new(homes.vertex(own, index), false));
    Ok(linked.chain(isolated).collect())
}
