fn main() {
    use mpdata::Plot;
    let sink = Plot::new("bubble").every(100).fields(["tht"]).contours(8).gif();
}
