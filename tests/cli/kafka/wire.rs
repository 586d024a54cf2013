//! Just enough of Kafka's protocol to fill a topic without librdkafka, and to refuse a login.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

/// Bytes in the protocol's encodings.
#[derive(Default)]
struct Bytes(Vec<u8>);

impl Bytes {
    fn raw(mut self, bytes: &[u8]) -> Self {
        self.0.extend_from_slice(bytes);
        self
    }

    fn i16(self, value: i16) -> Self {
        self.raw(&value.to_be_bytes())
    }

    fn i32(self, value: i32) -> Self {
        self.raw(&value.to_be_bytes())
    }

    fn i64(self, value: i64) -> Self {
        self.raw(&value.to_be_bytes())
    }

    fn string(self, text: &str) -> Self {
        self.i16(text.len() as i16).raw(text.as_bytes())
    }

    fn sized(self, inner: Self) -> Self {
        self.i32(inner.0.len() as i32).raw(&inner.0)
    }

    fn varint(mut self, value: i64) -> Self {
        let mut zigzag = ((value << 1) ^ (value >> 63)) as u64;
        while zigzag >= 0x80 {
            self.0.push(zigzag as u8 | 0x80);
            zigzag >>= 7;
        }
        self.raw(&[zigzag as u8])
    }
}

fn crc32c(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| crc >> 1 ^ (crc & 1).wrapping_neg() & 0x82f6_3b78;
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

fn read_frame(peer: &mut TcpStream) -> std::io::Result<Vec<u8>> {
    let mut length = [0; 4];
    peer.read_exact(&mut length)?;
    let mut frame = vec![0; u32::from_be_bytes(length) as usize];
    peer.read_exact(&mut frame)?;
    Ok(frame)
}

/// Appends `messages`, each a timestamp and a value, to a `partition` as one batch, and gives the first one's offset.
pub fn produce(broker: &str, topic: &str, partition: i32, messages: &[(i64, &[u8])]) -> i64 {
    let (first_time, count) = (messages[0].0, messages.len() as i32);
    let last_time = messages.iter().map(|message| message.0).max().unwrap();
    // No compression, and no producer id, epoch or sequence.
    let mut summed = Bytes::default()
        .i16(0)
        .i32(count - 1)
        .i64(first_time)
        .i64(last_time)
        .i64(-1)
        .i16(-1)
        .i32(-1)
        .i32(count);
    for (offset, &(time, value)) in (0..).zip(messages) {
        // No key and no headers.
        let record = Bytes(vec![0])
            .varint(time - first_time)
            .varint(offset)
            .varint(-1)
            .varint(value.len() as i64)
            .raw(value)
            .varint(0);
        summed = summed.varint(record.0.len() as i64).raw(&record.0);
    }
    let batch =
        Bytes::default().i32(-1).raw(&[2]).raw(&crc32c(&summed.0).to_be_bytes()).raw(&summed.0);
    // Version 3 of the request Produce, with no transaction, for one partition of one topic.
    let request = Bytes::default().i16(0).i16(3).i32(1).string("tests").i16(-1).i16(1).i32(5000);
    let request = request
        .i32(1)
        .string(topic)
        .i32(1)
        .i32(partition)
        .sized(Bytes::default().i64(0).sized(batch));
    let mut broker = TcpStream::connect(broker).unwrap();
    broker.write_all(&Bytes::default().sized(request).0).unwrap();
    let response = read_frame(&mut broker).unwrap();
    let (error, offset) = response[18 + topic.len()..].split_at(2);
    assert_eq!(error, [0, 0]);
    i64::from_be_bytes(*offset.first_chunk().unwrap())
}

/// The address of a broker that refuses every login, and is so careless as to say what it was sent.
pub fn broker_that_refuses_logins() -> String {
    const SASL_HANDSHAKE: i16 = 17;
    const API_VERSIONS: i16 = 18;
    const SASL_AUTHENTICATE: i16 = 36;
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let serve = |mut client: TcpStream| -> std::io::Result<()> {
        loop {
            let request = read_frame(&mut client)?;
            let [kind, version] =
                [0, 2].map(|at| i16::from_be_bytes([request[at], request[at + 1]]));
            let response = Bytes::default().raw(&request[4..8]);
            let response = match kind {
                // The error 35 has the client ask again in version 0.
                API_VERSIONS if version > 0 => response.i16(35).i32(0),
                API_VERSIONS => {
                    let with_versions = |bytes: Bytes, kind| bytes.i16(kind).i16(0).i16(1);
                    [SASL_HANDSHAKE, API_VERSIONS, SASL_AUTHENTICATE]
                        .into_iter()
                        .fold(response.i16(0).i32(3), with_versions)
                }
                SASL_HANDSHAKE => response.i16(0).i32(1).string("PLAIN"),
                _ => {
                    let password = request.rsplit(|&byte| byte == 0).next().unwrap();
                    let cause =
                        format!("{} is not the password", String::from_utf8_lossy(password));
                    response.i16(58).string(&cause).i32(0).i64(0)
                }
            };
            client.write_all(&Bytes::default().sized(response).0)?;
        }
    };
    std::thread::spawn(move || {
        for client in listener.incoming().flatten().take(100) {
            std::thread::spawn(move || serve(client));
        }
    });
    address
}
