fn main() {
    use mpdata::Adaptive;
    let steps = Adaptive::courant(0.5).min_dt(1e-3).max_dt(10.0);
}
