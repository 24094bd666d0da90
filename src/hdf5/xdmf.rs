//! The XDMF file that indexes a series of records.
//!
//! XDMF takes the last index of a regular mesh for x, and ours is the first. So the mesh is given
//! as the position of every point, once, in a file of its own. In 3D that order would still turn each
//! cell inside out, and give it a negative volume, so the file lists the corners of the cells too.

use std::collections::BTreeMap;
use std::path::Path;

use hdf5_metno::File;
use mpdata_core::{Result, Snapshot};
use ndarray::{Array2, ArrayD, IxDyn};

use super::selection;
use super::writer::{Storage, Writer};
use crate::file;
use crate::format::Format;
use crate::text::printable;

const INDEX: &str = "series.xmf";
/// Not `.h5`, so that `*.h5` matches only records.
const MESH: &str = "mesh.hdf";
const MESH_AXES: [&str; 3] = ["X", "Y", "Z"];
const CORNERS: &str = "corners";

const HEAD: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n\
                    <Grid Name=\"series\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
/// Opens the room for later records: a processing instruction, which readers skip.
const ROOM: &str = "<?room  ";
/// Takes the place of [`ROOM`] before each record.
const INDENT: &str = "        ";
const FOOT: &str = "?>\n</Grid>\n</Domain>\n</Xdmf>\n";
/// XML readers refuse a single node of over 10 MB.
const MAX_ROOM: usize = 4 << 20;

/// A new record is written into the room, and becomes visible when the room's opening is blanked
/// out. The file is written afresh only when the room is used up, and then doubles in size.
#[derive(Default)]
pub(super) struct Index {
    /// One `<Grid>` per timestep.
    grids: BTreeMap<usize, String>,
    /// What the file holds, if it lacks no more than the newest record.
    written: Option<Written>,
    has_mesh: bool,
}

#[derive(Clone, Copy)]
struct Written {
    last_timestep: usize,
    /// The offset of [`ROOM`].
    room: usize,
}

/// `text` for XML, in ASCII, so that no write can end in the middle of a character.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        _ if c.is_ascii() && !"&<>\"'".contains(c) => c.to_string(),
        _ => format!("&#{};", u32::from(c)),
    };
    printable(text).chars().map(escape).collect()
}

/// `text` with spaces up to a whole number of [`ROOM`]s, so that no opening straddles two pages.
fn aligned(text: &str) -> String {
    text.to_owned() + &" ".repeat(text.len().next_multiple_of(ROOM.len()) - text.len())
}

/// The offset of [`FOOT`] in a file whose room opens at `room`.
fn foot_offset(room: usize) -> usize {
    let used = room + ROOM.len();
    used.next_power_of_two().min(used.next_multiple_of(MAX_ROOM))
}

/// The Cartesian position of each of this rank's points. A sphere has its poles on the third axis.
fn positions(snapshot: &Snapshot<'_>) -> Result<impl Fn(IxDyn) -> [f64; 3]> {
    let (dims, radius) = (snapshot.axes.len(), snapshot.radius());
    let first = snapshot.arrays[0].part.slabs.start;
    let coordinates = Vec::from_iter((0..dims).map(|d| snapshot.coordinates(d)));
    let terrain = snapshot.terrain().map(|heights| (heights.values)()).transpose()?;
    Ok(move |index: IxDyn| {
        let along = |d: usize| coordinates[d][index[d] + if d == 0 { first } else { 0 }];
        let mut position = [0, 1, 2].map(|d| if d < dims { along(d) } else { 0.0 });
        if let Some(heights) = &terrain {
            position[dims - 1] = heights[index];
        }
        let (Some(radius), [lon, lat, height]) = (radius, position) else { return position };
        [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()].map(|x| (radius + height) * x)
    })
}

/// The number of cells along each axis, if they have a volume.
fn cells(snapshot: &Snapshot<'_>) -> Option<[usize; 3]> {
    let axes: &[_; 3] = snapshot.axes.try_into().ok()?;
    Some(axes.map(|axis| axis.points() - 1)).filter(|cells| !cells.contains(&0))
}

fn topology(snapshot: &Snapshot<'_>) -> String {
    if let Some(cells) = cells(snapshot) {
        let count: usize = cells.iter().product();
        return format!(
            "<Topology TopologyType=\"Hexahedron\" NumberOfElements=\"{count}\"><DataItem \
             Dimensions=\"{count} 8\" NumberType=\"Int\" Precision=\"8\" Format=\"HDF\">\
             {MESH}:/{CORNERS}</DataItem></Topology>\n"
        );
    }
    let mut lens = Vec::from_iter(snapshot.axes.iter().map(|axis| axis.points().to_string()));
    lens.resize(lens.len().max(2), "1".to_owned());
    format!("<Topology TopologyType=\"{}DSMesh\" Dimensions=\"{}\"/>\n", lens.len(), lens.join(" "))
}

/// Writes the numbers of the points at the corners of each of these `cells`, slab by slab.
fn write_corners(file: &File, cells @ [_, rows, levels]: [usize; 3]) -> hdf5_metno::Result<()> {
    // Anticlockwise round the lower face, and then round the upper.
    const ORDER: [[usize; 3]; 8] =
        [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
    let per_slab = rows * levels;
    let builder = file.new_dataset::<i64>().obj_track_times(false).chunk([per_slab, 8]);
    let dataset = builder.shuffle().deflate(1).shape([cells[0] * per_slab, 8]).create(CORNERS)?;
    (0..cells[0]).try_for_each(|slab| {
        let corners = Array2::from_shape_fn([per_slab, 8], |(cell, corner)| {
            let [i, j, k] = ORDER[corner];
            (((slab + i) * (rows + 1) + cell / levels + j) * (levels + 1) + cell % levels + k)
                as i64
        });
        dataset.write_slice(&corners, selection(2, 0, slab * per_slab..(slab + 1) * per_slab))
    })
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
        let lens: Vec<String> =
            snapshot.axes.iter().map(|axis| axis.points().to_string()).collect();
        let shape = lens.join(" ");
        let item = |real: &str, address: String| {
            let bytes = if real == "f32" { 4 } else { 8 };
            format!(
                r#"<DataItem Dimensions="{shape}" NumberType="Float" Precision="{bytes}" Format="HDF">{address}</DataItem>"#
            )
        };
        let mut grid = format!(
            "<Grid Name=\"step {timestep}\" GridType=\"Uniform\">\n<Time Value=\"{time:?}\"/>\n"
        );
        grid += &topology(snapshot);
        grid += "<Geometry GeometryType=\"X_Y_Z\">\n";
        grid.extend(MESH_AXES.map(|axis| item("f64", format!("{MESH}:/{axis}")) + "\n"));
        grid += "</Geometry>\n";
        for name in fields.map(escaped) {
            let values = item(snapshot.real, format!("{file}:/{name}"));
            grid += &format!(
                "<Attribute Name=\"{name}\" AttributeType=\"Scalar\" Center=\"Node\">{values}</Attribute>\n"
            );
        }
        self.grids.insert(timestep, aligned(&(grid + "</Grid>\n")));
        self.written = self.written.filter(|written| written.last_timestep < timestep);
    }

    /// Before the first record: replaces an index that may list outdated records, and writes the mesh.
    pub fn begin(&mut self, snapshot: &Snapshot<'_>, folder: &Path) -> Result<()> {
        if self.has_mesh {
            return Ok(());
        }
        self.write(snapshot, folder)?;
        let (path, part) = (folder.join(MESH), &snapshot.arrays[0].part);
        let mut writer = Writer::create(snapshot, &path, Format::RECORD)?;
        let in_space = positions(snapshot)?;
        for (d, name) in MESH_AXES.into_iter().enumerate() {
            let position = |index: IxDyn| in_space(index)[d];
            writer.array(
                name,
                part,
                ArrayD::from_shape_fn(part.local_shape(), position),
                "f64",
                Storage::Compressed(1),
            );
        }
        writer.edit(|file| cells(snapshot).map_or(Ok(()), |cells| write_corners(file, cells)));
        writer.finish().map(|()| self.has_mesh = true)
    }

    /// Brings the file up to date.
    pub fn write(&mut self, snapshot: &Snapshot<'_>, folder: &Path) -> Result<()> {
        let is_writer = snapshot.ranks.rank() == 0;
        snapshot.ranks.agree(if is_writer { self.update(&folder.join(INDEX)) } else { Ok(()) })
    }

    fn update(&mut self, path: &Path) -> Result<()> {
        let Some((&last_timestep, grid)) = self.grids.last_key_value() else {
            return file::remove(path);
        };
        // After an error the file is written afresh, and likewise if someone else has changed it.
        let is_intact =
            |written: &Written| file::len(path) == (foot_offset(written.room) + FOOT.len()) as u64;
        let room = match self.written.take().filter(is_intact) {
            Some(written) if written.last_timestep == last_timestep => written.room,
            Some(Written { room, .. })
                if foot_offset(room + INDENT.len() + grid.len()) == foot_offset(room) =>
            {
                let (start, content) = (room + INDENT.len(), format!("{grid}{ROOM}"));
                file::extend(
                    path,
                    (start as u64, content.as_bytes()),
                    (room as u64, INDENT.as_bytes()),
                )?;
                start + grid.len()
            }
            _ => self.write_afresh(path)?,
        };
        self.written = Some(Written { last_timestep, room });
        Ok(())
    }

    /// Returns the offset of the room.
    fn write_afresh(&self, path: &Path) -> Result<usize> {
        let mut text = aligned(HEAD);
        text.extend(self.grids.values().flat_map(|grid| [INDENT, grid]));
        let room = text.len();
        text.extend([ROOM, &" ".repeat(foot_offset(room) - room - ROOM.len()), FOOT]);
        file::write(path, text.as_bytes()).map(|()| room)
    }
}
