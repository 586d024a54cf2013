#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| streamcut_fuzz::read(
    "g.csv",
    ",a,b,c\na,0,1,0\nb,1,0,0\nc,",
    data
));
