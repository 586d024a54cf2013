//! Topics in and out, against librdkafka's own brokers on loopback.

mod broker;
mod faults;
mod reading;
mod recovery;
mod wire;
