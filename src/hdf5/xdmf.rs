//! The XDMF file that indexes a series of records.
//!
//! XDMF takes the last index of a regular mesh for x, and ours is the first. So the mesh is given
//! as the position of every point, once, in a file of its own.

use std::collections::BTreeMap;
use std::path::Path;

use mpdata_core::{Result, Snapshot};
use ndarray::{ArrayD, IxDyn};

use super::writer::{Storage, Writer};
use crate::output::{file, printable};

const INDEX: &str = "series.xmf";
/// Not `.h5`, so that `*.h5` matches only records.
const MESH: &str = "mesh.hdf";
const MESH_AXES: [&str; 3] = ["X", "Y", "Z"];

#[derive(Default)]
pub(super) struct Index {
    /// One `<Grid>` per timestep.
    grids: BTreeMap<usize, String>,
    has_mesh: bool,
}

fn escaped(text: &str) -> String {
    let entities =
        [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&apos;")];
    entities.into_iter().fold(printable(text), |text, (c, entity)| text.replace(c, entity))
}

impl Index {
    pub fn add<'a>(
        &mut self,
        snapshot: &Snapshot<'_>,
        timestep: usize,
        file: &str,
        time: f64,
        fields: impl Iterator<Item = &'a str>,
    ) {
        let mut lens: Vec<String> =
            snapshot.axes.iter().map(|axis| axis.points().to_string()).collect();
        let shape = lens.join(" ");
        let item = |real: &str, address: String| {
            let bytes = if real == "f32" { 4 } else { 8 };
            format!(
                r#"<DataItem Dimensions="{shape}" NumberType="Float" Precision="{bytes}" Format="HDF">{address}</DataItem>"#
            )
        };
        if lens.len() == 1 {
            lens.push("1".to_owned());
        }
        let mut grid = format!(
            "<Grid Name=\"step {timestep}\" GridType=\"Uniform\">\n<Time Value=\"{time:?}\"/>\n"
        );
        grid += &format!(
            "<Topology TopologyType=\"{}DSMesh\" Dimensions=\"{}\"/>\n",
            lens.len(),
            lens.join(" ")
        );
        grid += "<Geometry GeometryType=\"X_Y_Z\">\n";
        grid.extend(MESH_AXES.map(|axis| item("f64", format!("{MESH}:/{axis}")) + "\n"));
        grid += "</Geometry>\n";
        for name in fields.map(escaped) {
            let values = item(snapshot.real, format!("{file}:/{name}"));
            grid += &format!(
                "<Attribute Name=\"{name}\" AttributeType=\"Scalar\" Center=\"Node\">{values}</Attribute>\n"
            );
        }
        self.grids.insert(timestep, grid + "</Grid>\n");
    }

    /// Before the first record: replaces an index that may list outdated records, and writes the mesh.
    pub fn begin(&mut self, snapshot: &Snapshot<'_>, folder: &Path) -> Result<()> {
        if self.has_mesh {
            return Ok(());
        }
        self.write(snapshot, folder)?;
        let (path, part) = (folder.join(MESH), &snapshot.arrays[0].part);
        let mut writer = Writer::create(snapshot, &path);
        for (d, name) in MESH_AXES.into_iter().enumerate() {
            let first = if d == 0 { part.slabs.start } else { 0 };
            let position = |index: IxDyn| {
                snapshot.axes.get(d).map_or(0.0, |axis| axis.coordinate(first + index[d]))
            };
            writer.array(
                name,
                &part.shape,
                ArrayD::from_shape_fn(part.local_shape(), position),
                "f64",
                Storage::Compressed(1),
            );
        }
        writer.finish().map(|()| self.has_mesh = true)
    }

    pub fn write(&self, snapshot: &Snapshot<'_>, folder: &Path) -> Result<()> {
        let head = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n\
                    <Grid Name=\"series\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
        snapshot.ranks.agree(match snapshot.ranks.rank() {
            0 if self.grids.is_empty() => file::remove(&folder.join(INDEX)),
            0 => {
                let grids: String = self.grids.values().map(String::as_str).collect();
                file::write(
                    &folder.join(INDEX),
                    format!("{head}{grids}</Grid>\n</Domain>\n</Xdmf>\n").as_bytes(),
                )
            }
            _ => Ok(()),
        })
    }
}
