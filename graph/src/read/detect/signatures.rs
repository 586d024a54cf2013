//! What a file's first bytes say that it is.

use crate::read::Format;

/// What a signature stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::read) enum Signature {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
    Zip,
    Tar,
    Binary(Format),
    /// Something that is not read: what it is, and what to do about it.
    Foreign(&'static str, &'static str),
}

const SAVE_AS_CSV: &str = "save the edges as CSV or Parquet";
const UNPACK: &str = "unpack it first";

/// Each signature, with where in the file it stands.
const SIGNATURES: &[(usize, &[u8], Signature)] = &[
    (0, b"\x1f\x8b", Signature::Gzip),
    (0, b"\x28\xb5\x2f\xfd", Signature::Zstd),
    (0, b"\xfd7zX", Signature::Xz),
    (0, b"PK\x03\x04", Signature::Zip),
    (257, b"ustar\0", Signature::Tar),
    (257, b"ustar  \0", Signature::Tar),
    (0, b"PAR1", Signature::Binary(Format::Parquet)),
    (0, b"ARROW1\0\0", Signature::Binary(Format::Arrow)),
    (0, b"\xff\xff\xff\xff", Signature::Binary(Format::Arrow)),
    (0, b"\x93NUM", Signature::Binary(Format::Npy)),
    (0, b"7z\xbc\xaf", Signature::Foreign("a 7-Zip archive", UNPACK)),
    (0, b"Rar!\x1a\x07", Signature::Foreign("a RAR archive", UNPACK)),
    (0, b"\x04\x22\x4d\x18", Signature::Foreign("an LZ4 file", UNPACK)),
    (0, b"\xff\x06\0\0sNaPpY", Signature::Foreign("a Snappy file", UNPACK)),
    (0, b"\x1f\x9d", Signature::Foreign("a .Z file", UNPACK)),
    (0, b"\xd0\xcf\x11\xe0", Signature::Foreign("an Excel workbook", SAVE_AS_CSV)),
    (0, b"SQLite format 3\0", Signature::Foreign("an SQLite database", SAVE_AS_CSV)),
    (8, b"DUCK\x40\0", Signature::Foreign("a DuckDB database", SAVE_AS_CSV)),
    (0, b"\x89HDF", Signature::Foreign("HDF5", SAVE_AS_CSV)),
    (
        0,
        b"MATLAB 5.0 MAT-file",
        Signature::Foreign("a MATLAB file", "save the matrix as Matrix Market"),
    ),
    (
        0,
        b"MATLAB 7.3 MAT-file",
        Signature::Foreign("a MATLAB file", "save the matrix as Matrix Market"),
    ),
    (0, b"Obj\x01", Signature::Foreign("Avro", SAVE_AS_CSV)),
    (0, b"ORC\x0a", Signature::Foreign("ORC", SAVE_AS_CSV)),
    (0, b"ORC\x11", Signature::Foreign("ORC", SAVE_AS_CSV)),
    (0, b"FEA1\0", Signature::Foreign("version 1 of Feather", "save it as version 2")),
    (0, b"X\n\0\0\0", Signature::Foreign("R's RDS", SAVE_AS_CSV)),
    (0, b"RDX2\nX\n", Signature::Foreign("an R workspace", SAVE_AS_CSV)),
    (0, b"RDX3\nX\n", Signature::Foreign("an R workspace", SAVE_AS_CSV)),
    (0, b"%PDF-", Signature::Foreign("PDF", SAVE_AS_CSV)),
    (
        0,
        b"version https://git-lfs",
        Signature::Foreign("a Git LFS pointer", "fetch the file with git lfs pull"),
    ),
];

/// The signature that a file's `start` has, if any.
pub(in crate::read) fn signature(start: &[u8]) -> Option<Signature> {
    match start {
        // A frame that other readers skip, as pzstd writes first.
        [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Signature::Zstd),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Signature::Bzip2),
        [0x80, 2..=5, ..] => Some(Signature::Foreign("a Python pickle", SAVE_AS_CSV)),
        _ => {
            let is_there =
                |at: usize, mark: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(mark));
            SIGNATURES.iter().find(|(at, mark, _)| is_there(*at, mark)).map(|entry| entry.2)
        }
    }
}

/// Why a zip archive of these `members` is not read, if it is another program's document.
pub(in crate::read) fn refusal_of_zip(members: &[String]) -> Option<String> {
    let has = |wanted: &str| members.iter().any(|name| name.rsplit('/').next() == Some(wanted));
    let (name, advice) = if has("workbook.xml") || has("content.xml") {
        ("a spreadsheet", SAVE_AS_CSV)
    } else if has("format.npy") && has("shape.npy") {
        ("SciPy's sparse .npz", "save the matrix with scipy.io.mmwrite")
    } else if has("data.pkl") {
        ("a PyTorch file", "save its edge_index with numpy.save")
    } else {
        return None;
    };
    Some(format!("{name} is not read; {advice}"))
}
