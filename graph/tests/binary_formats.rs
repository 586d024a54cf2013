//! Parquet, Arrow and NumPy: typed columns.

mod reading;

use std::sync::Arc;

use arrow_array::types::Int8Type;
use arrow_array::*;
use arrow_ipc::writer::{FileWriter, StreamWriter};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use reading::*;

fn batch(columns: Vec<(&str, ArrayRef)>) -> RecordBatch {
    RecordBatch::try_from_iter(columns).unwrap()
}

fn integers(values: impl IntoIterator<Item = i64>) -> ArrayRef {
    Arc::new(Int64Array::from_iter_values(values))
}

fn parquet_with(batch: &RecordBatch, properties: WriterProperties) -> Vec<u8> {
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(batch).unwrap();
    writer.into_inner().unwrap()
}

/// As Parquet, as an Arrow file and as an Arrow stream.
fn forms(batch: &RecordBatch) -> [Vec<u8>; 3] {
    let mut file = FileWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    let mut stream = StreamWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    file.write(batch).unwrap();
    stream.write(batch).unwrap();
    [
        parquet_with(batch, WriterProperties::default()),
        file.into_inner().unwrap(),
        stream.into_inner().unwrap(),
    ]
}

#[test]
fn ids_of_every_type() {
    let decimals = Decimal128Array::from(vec![700, 800]).with_precision_and_scale(9, 2).unwrap();
    let uuids = FixedSizeBinaryArray::try_from_iter([[0xab; 16], [1; 16]].into_iter()).unwrap();
    let columns: Vec<(ArrayRef, &str)> = vec![
        (Arc::new(Int8Array::from(vec![7, -8])), "7-1 -8-2"),
        (Arc::new(UInt64Array::from(vec![7, u64::MAX])), "7-1 18446744073709551615-2"),
        (Arc::new(Float32Array::from(vec![7.0, 8.0])), "7-1 8-2"),
        (Arc::new(decimals), "7-1 8-2"),
        (Arc::new(LargeStringArray::from(vec!["007", "é"])), "007-1 é-2"),
        (Arc::new(StringViewArray::from(vec!["a", "b"])), "a-1 b-2"),
        (Arc::new(["b", "a"].into_iter().collect::<DictionaryArray<Int8Type>>()), "b-1 a-2"),
        (
            Arc::new(uuids),
            "abababab-abab-abab-abab-abababababab-1 01010101-0101-0101-0101-010101010101-2",
        ),
    ];
    for (sources, edges) in columns {
        for content in forms(&batch(vec![("dst", integers([1, 2])), ("src", sources)])) {
            assert_quiet("g", &content, "", edges);
            assert_quiet("g.gz", gzip(&content), "", edges);
        }
    }
}

#[test]
fn times_carry_their_unit() {
    const MIDNIGHT: i64 = 1_706_659_200;
    let columns: Vec<ArrayRef> = vec![
        Arc::new(Date32Array::from(vec![19_753])),
        Arc::new(TimestampMillisecondArray::from(vec![MIDNIGHT * 1_000]).with_timezone("+05:00")),
        Arc::new(TimestampNanosecondArray::from(vec![MIDNIGHT * 1_000_000_000])),
        Arc::new(StringArray::from(vec!["2024-01-31"])),
    ];
    for times in columns {
        for content in forms(&batch(vec![
            ("at", times),
            ("src", integers([1])),
            ("dst", integers([2])),
            ("weight", integers([5])),
        ])) {
            assert_quiet("g", content, "weights --time-column at", "1-2=5@1706659200");
        }
    }
}

#[test]
fn a_wrong_row_is_named_and_a_cut_file_is_refused() {
    let targets = Int64Array::from_iter((0..9_000).map(|row| (row != 8_500).then_some(row)));
    for content in forms(&batch(vec![("src", integers(0..9_000)), ("dst", Arc::new(targets))])) {
        assert_refused("g", &content, "row 8501: an id is null");
        assert_refused_with("g", &content, "--id-range 5000", "row 5001: the id 5000");
        assert_eq!(
            read_with("g", &content, flags("--skip-bad-lines")).unwrap().edges.split(' ').count(),
            8_999
        );
        assert_refused("g", &content[..content.len() / 2], "cut short");
    }
    let lists = ListArray::from_iter_primitive::<Int8Type, _, _>([Some([Some(1)])]);
    for content in forms(&batch(vec![("src", integers([1])), ("dst", Arc::new(lists))])) {
        assert_refused("g", content, "column \"dst\" holds neither");
    }
}

#[test]
fn a_footer_that_contradicts_the_data_is_refused() {
    let [parquet, mut arrow, _] =
        forms(&batch(vec![("src", integers(0..50)), ("dst", integers(0..50))]));
    // Each count of 50 rows or values in the footer, which Thrift writes as 0x16 and twice the count.
    for at in (0..parquet.len() - 1).filter(|&at| parquet[at..at + 2] == [0x16, 100]) {
        let mut damaged = parquet.clone();
        damaged[at + 1] = 98;
        let found = read_with("g", damaged, flags("--simple"));
        assert!(found.is_err() || found.unwrap().dropped == 50);
    }
    let footer_length = arrow.len() - 10;
    arrow[footer_length..footer_length + 4].copy_from_slice(&i32::MAX.to_le_bytes());
    assert_refused("g", arrow, "larger than the file");
}

#[test]
fn a_dictionary_that_claims_more_values_than_it_has_room_for_is_refused() {
    let narrow = Arc::new(arrow_array::Int32Array::from(vec![7]));
    let [mut parquet, ..] = forms(&batch(vec![("src", narrow), ("dst", integers([8]))]));
    // In Thrift, the header of a dictionary page that has one value. Numbers are written doubled.
    let at = parquet.windows(3).position(|bytes| bytes == [0x4c, 0x15, 2]).unwrap();
    parquet[at + 2] = 2 * 63;
    assert_refused("g", parquet, "a dictionary of 4 bytes claims 63 values");
}

#[test]
fn structs_the_index_of_pandas_and_brotli() {
    let edge = StructArray::from(batch(vec![("src", integers([1])), ("dst", integers([2]))]));
    for content in forms(&batch(vec![("score", integers([9])), ("edge", Arc::new(edge))])) {
        assert_quiet("g", content, "", "1-2");
    }
    let grouped =
        batch(vec![("n", integers([9, 9])), ("who", integers([1, 2])), ("whom", integers([2, 3]))]);
    let pandas = KeyValue::new("pandas".into(), r#"{"index_columns": ["who", "whom"]}"#.to_owned());
    let properties = WriterProperties::builder()
        .set_key_value_metadata(Some(vec![pandas]))
        .set_compression(Compression::BROTLI(Default::default()));
    assert_quiet("g", parquet_with(&grouped, properties.build()), "", "1-2 2-3");
}

#[test]
fn the_keys_of_hive_folders_are_columns() {
    let [part, ..] = forms(&batch(vec![("dst", integers([5]))]));
    let names = ["day=10/src=a%2Fb/0.parquet", "day=2/src=c/0.parquet", "day=2/_SUCCESS"];
    let found = read_folder(
        &names.map(|name| (name, &part[..])),
        "",
        flags("--time-column day --time-unit days"),
    )
    .unwrap();
    assert_eq!(found.edges, "c-5@172800 a/b-5@864000");
}

fn npy(descr: &str, is_fortran: bool, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let order = if is_fortran { "True" } else { "False" };
    let header = format!("{{'descr': {descr}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let start =
        [&b"\x93NUMPY\x01\0"[..], &(header.len() as u16).to_le_bytes(), header.as_bytes()].concat();
    start.into_iter().chain(data).collect()
}

#[test]
fn arrays_in_either_shape_and_order() {
    const EDGES: u32 = 20_000;
    let by_edge = || (0..EDGES).flat_map(|at| [at, 3 * at + 1]);
    let by_end = || (0..EDGES).chain((0..EDGES).map(|at| 3 * at + 1));
    let edges: Vec<_> = (0..EDGES).map(|at| format!("{at}-{}", 3 * at + 1)).collect();
    for content in [
        npy("'<i8'", false, "(20000, 2)", by_edge().flat_map(|id| i64::from(id).to_le_bytes())),
        npy("'>u4'", true, "(20000, 2)", by_end().flat_map(u32::to_be_bytes)),
        npy("'<f8'", false, "(2, 20000)", by_end().flat_map(|id| f64::from(id).to_le_bytes())),
        npy("'<i4'", true, "(2, 20000)", by_edge().flat_map(u32::to_le_bytes)),
        npy(
            "[('from', '<u4'), ('to', '<u4')]",
            false,
            "(20000,)",
            by_edge().flat_map(u32::to_le_bytes),
        ),
    ] {
        assert_quiet("g", &content, "", &edges.join(" "));
        assert_refused("g", &content[..content.len() - 1], "cut short");
    }
    assert_quiet("g.npy", npy("'|i1'", false, "(2, 3)", [0, 1, 2, 1, 2, 0xff]), "", "0-1 1-2 2--1");
    assert_quiet(
        "g.npy",
        npy("'|u1'", false, "(2, 3)", [0, 1, 7, 1, 2, 9]),
        "weights --columns 1,2",
        "0-1=7 1-2=9",
    );
    assert_quiet(
        "g.npy",
        npy(
            "'<U2'",
            false,
            "(1, 2)",
            ['é', '\0', 'a', 'b'].into_iter().flat_map(|c| u32::from(c).to_le_bytes()),
        ),
        "",
        "é-ab",
    );
    assert_quiet("g.npy", npy("'<i8'", false, "(2, 0)", []), "", "");
    assert_doubt(
        "g.npy",
        npy("'|u1'", false, "(2, 2)", [1, 2, 3, 4]),
        "",
        "columns",
        "1-2 3-4",
        &[("--columns 1,2", "1-2 3-4")],
    );
}

#[test]
fn arrays_that_are_no_edges_are_refused() {
    for (content, cause) in [
        (npy("'|u1'", false, "(4,)", [0; 4]), "the shape [4]"),
        (npy("'|u1'", false, "(20, 20)", [0; 400]), "a dense matrix"),
        (npy("'|O'", false, "(1, 2)", [0; 9]), "Python objects"),
        (
            npy("'<f4'", false, "(1, 2)", [0.5f32, 1.0].into_iter().flat_map(f32::to_le_bytes)),
            "edge 1: 0.5 is not an id",
        ),
        (npy("'<i8'", false, "(99999999999999, 2)", []), "cut short"),
        (npy("'|u1'", false, "(1, 2)", [0; 3]), "more follows"),
    ] {
        assert_refused("g.npy", content, cause);
    }
}
