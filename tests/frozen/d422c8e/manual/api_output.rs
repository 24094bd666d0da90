fn main() {
    use mpdata::{Record, Schedule, Sink};

    struct Peak;

    impl Sink for Peak {
        fn schedule(&self) -> Schedule {
            Schedule::every(10)
        }

        fn write(&mut self, record: &Record) -> mpdata::Result<()> {
            let peak = record.field("psi")?.fold(f64::MIN, |a, &b| a.max(b));
            println!("{} {peak}", record.time());
            Ok(())
        }
    }
}
