use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Hello {
    psi: Scalar,
}

fn main() -> mpdata::Result<()> {
    let mut model = Hello::builder(Grid::new([Axis::open(101)])).build()?;
    model.psi.set(|[x]| (-((x - 25.0) / 5.0).powi(2)).exp());
    model.advector_mut(0).fill(0.5);
    model.output(Plot::new("hello").every(20).trail())?;
    model.advance(100)?;
    println!("{}", model.psi.view()[75]);
    Ok(())
}
