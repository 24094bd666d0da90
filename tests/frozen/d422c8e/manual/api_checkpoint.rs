fn main() {
    use mpdata::Checkpoint;
    let sink = Checkpoint::new("run/checkpoint.h5").every(1000);
}
