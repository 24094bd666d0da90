//! An animated GIF that is complete after every record.

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;

use gif::{DecodeOptions, Encoder, Frame, Repeat};
use mpdata_core::Result;

use super::canvas::{self, failed};
use super::figure::Figure;
use super::map::{COLOURS, colour};
use crate::file;

/// In hundredths of a second.
const FRAME_TIME: u16 = 12;

/// The last byte of a GIF. Readers ignore whatever follows it.
const TRAILER: &[u8] = b";";

pub(super) struct Animation {
    path: PathBuf,
    /// The compressed frames of an earlier run, until the file is first written.
    kept: Vec<Frame<'static>>,
    last: Option<Written>,
}

/// The last frame in the file.
#[derive(Clone)]
struct Written {
    timestep: usize,
    /// Its bytes, which the trailer follows.
    offsets: Range<u64>,
}

/// The colours of one scale, then greys for everything else. A fixed palette does not flicker.
fn palette(is_diverging: bool) -> Vec<[u8; 3]> {
    let greys = (0..256 - COLOURS).map(|n| [(n * 255 / (255 - COLOURS)) as u8; 3]);
    (0..COLOURS).map(|level| colour(is_diverging, level)).chain(greys).collect()
}

impl Animation {
    /// Starts with the first `kept` frames of the file at `path`, as far as it has them.
    pub fn continuing(path: PathBuf, kept: usize) -> Self {
        let mut options = DecodeOptions::new();
        options.skip_frame_decoding(true);
        let decoder = std::fs::File::open(&path).ok().and_then(|file| options.read_info(file).ok());
        let kept = decoder.into_iter().flatten().take(kept).map_while(Result::ok).collect();
        Self { path, kept, last: None }
    }

    /// Appends a frame, without writing the earlier ones again.
    pub fn add(&mut self, timestep: usize, figure: &Figure<'_>) -> Result<()> {
        let (bytes, frame_start) = self.encode(&frame(figure)?)?;
        let (frame, last) = (&bytes[frame_start..], self.last.clone());
        let start = match last.filter(|last| file::len(&self.path) > last.offsets.end) {
            None => file::write(&self.path, &bytes).map(|()| frame_start as u64)?,
            Some(Written { timestep: before, offsets }) => {
                // A record whose writing failed is offered again, and replaces its frame.
                let start = if before == timestep { offsets.start } else { offsets.end };
                self.last = Some(Written { timestep, offsets: start..start });
                file::cut_off(&self.path, (start, TRAILER))?;
                // The frame's first byte takes the place of the trailer, and so is written last.
                file::extend(&self.path, (start + 1, &frame[1..]), (start, &frame[..1]))?;
                start
            }
        };
        self.kept = Vec::new();
        self.last = Some(Written {
            timestep,
            offsets: start..start + (frame.len() - TRAILER.len()) as u64,
        });
        Ok(())
    }

    /// A whole GIF of the kept frames and this one, and the offset at which this one starts.
    fn encode(&self, frame: &Frame<'_>) -> Result<(Vec<u8>, usize)> {
        // A restored run may draw its frames in another size.
        let largest =
            |len: fn(&Frame<'_>) -> u16| self.kept.iter().map(len).fold(len(frame), u16::max);
        let (width, height) = (largest(|frame| frame.width), largest(|frame| frame.height));
        let encoder = Encoder::new(Vec::new(), width, height, palette(false).as_flattened());
        let mut encoder = encoder.map_err(failed)?;
        encoder.set_repeat(Repeat::Infinite).map_err(failed)?;
        self.kept
            .iter()
            .try_for_each(|kept| encoder.write_lzw_pre_encoded_frame(kept))
            .map_err(failed)?;
        let start = encoder.get_ref().len();
        encoder.write_lzw_pre_encoded_frame(frame).map_err(failed)?;
        Ok((encoder.into_inner().map_err(failed)?, start))
    }
}

/// A picture in the colours of the palette, compressed.
fn frame(figure: &Figure<'_>) -> Result<Frame<'static>> {
    let is_diverging = figure.picture.axes.len() == 2 && figure.picture.colours().is_diverging;
    let (pixels, palette, mut known) =
        (canvas::pixels(figure)?, palette(is_diverging), HashMap::new());
    let mut nearest = |pixel: &[u8; 3]| {
        let distance = |&n: &u8| {
            (0..3)
                .map(|c| u32::from(palette[usize::from(n)][c].abs_diff(pixel[c])).pow(2))
                .sum::<u32>()
        };
        *known.entry(*pixel).or_insert_with(|| (0..=255).min_by_key(distance).unwrap_or(0))
    };
    let indices: Vec<u8> = pixels.as_chunks().0.iter().map(&mut nearest).collect();
    let (width, height) = (figure.frame.size.0 as u16, figure.frame.size.1 as u16);
    let mut frame =
        Frame { delay: FRAME_TIME, ..Frame::from_indexed_pixels(width, height, indices, None) };
    frame.palette = is_diverging.then(|| palette.into_flattened());
    frame.make_lzw_pre_encoded();
    Ok(frame)
}
