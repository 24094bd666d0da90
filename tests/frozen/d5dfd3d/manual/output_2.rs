fn main() {
    use mpdata::{Record, Schedule, Sink};
    use std::io::Write;

    struct Probe(std::fs::File);

    impl Sink for Probe {
        fn schedule(&self) -> Schedule {
            Schedule::interval(60.0)
        }

        fn write(&mut self, record: &Record) -> mpdata::Result<()> {
            Ok(writeln!(self.0, "{} {}", record.time(), record.field("h")?[[10, 20]])?)
        }
    }
}
