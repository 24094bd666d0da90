fn main() {
    use mpdata::Hdf5;
    let sink = Hdf5::new("run").interval(60.0).compress(4).derive("speed", "m/s", |record| {
        Ok((record.field("v_x")?.pow2() + record.field("v_z")?.pow2()).sqrt())
    });
}
