//! The baseline that any pipeline must answer to: one thread, one loop and one array.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use crate::Result;

/// The components of a file of `u v` lines with small ids.
pub fn components(path: &Path) -> Result<usize> {
    const UNSEEN: u32 = u32::MAX;
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
    let (mut parents, mut line, mut components) = (Vec::new(), Vec::new(), 0);
    while reader.read_until(b'\n', &mut line)? > 0 {
        let mut ids = line.trim_ascii_end().split(|&byte| byte == b' ');
        let mut roots = [0; 2];
        for root in &mut roots {
            let digits = ids.next().ok_or("expected `u v` lines")?.iter();
            let mut vertex = digits.fold(0, |id, digit| 10 * id + usize::from(digit - b'0'));
            if vertex >= parents.len() {
                parents.resize(vertex + 1, UNSEEN);
            }
            if parents[vertex] == UNSEEN {
                parents[vertex] = vertex as u32;
                components += 1;
            }
            while parents[vertex] as usize != vertex {
                parents[vertex] = parents[parents[vertex] as usize];
                vertex = parents[vertex] as usize;
            }
            *root = vertex;
        }
        if roots[0] != roots[1] {
            parents[roots[0].max(roots[1])] = roots[0].min(roots[1]) as u32;
            components -= 1;
        }
        line.clear();
    }
    Ok(components)
}
