fn main() {
    use mpdata::Gnuplot;
    let sink = Gnuplot::new("pictures").every(100).command("set palette grey");
}
