//! An animated GIF that is complete after every record.

use std::collections::HashMap;
use std::path::PathBuf;

use gif::{DecodeOptions, Encoder, Frame, Repeat};
use mpdata_core::Result;

use super::canvas::{SIZE, failed};
use super::map::{COLOURS, colour};
use crate::output::file;

/// In hundredths of a second.
const FRAME_TIME: u16 = 12;

pub(super) struct Animation {
    path: PathBuf,
    /// Compressed.
    frames: Vec<Frame<'static>>,
    /// The step of the last frame.
    last: Option<usize>,
}

/// The colours of maps, then greys for everything else. One palette for all frames does not flicker.
fn palette() -> Vec<[u8; 3]> {
    let greys = (0..256 - COLOURS).map(|n| [(n * 255 / (255 - COLOURS)) as u8; 3]);
    (0..COLOURS).map(colour).map(|rgb| [rgb.0, rgb.1, rgb.2]).chain(greys).collect()
}

impl Animation {
    /// Starts with the first `kept` frames of the file at `path`, as far as it has them.
    pub fn continuing(path: PathBuf, kept: usize) -> Self {
        let mut options = DecodeOptions::new();
        options.skip_frame_decoding(true);
        let decoder = std::fs::File::open(&path).ok().and_then(|file| options.read_info(file).ok());
        let frames = decoder.into_iter().flatten().take(kept).map_while(Result::ok).collect();
        Self { path, frames, last: None }
    }

    pub fn add(&mut self, timestep: usize, pixels: &[u8]) -> Result<()> {
        // A record whose writing failed is offered again.
        if self.last.replace(timestep) == Some(timestep) {
            self.frames.pop();
        }
        let (palette, mut known) = (palette(), HashMap::new());
        let mut nearest = |pixel: &[u8; 3]| {
            let distance = |&n: &u8| {
                (0..3)
                    .map(|c| u32::from(palette[usize::from(n)][c].abs_diff(pixel[c])).pow(2))
                    .sum::<u32>()
            };
            *known.entry(*pixel).or_insert_with(|| (0..=255).min_by_key(distance).unwrap_or(0))
        };
        let indices: Vec<u8> = pixels.as_chunks().0.iter().map(&mut nearest).collect();
        let (width, height) = (SIZE.0 as u16, SIZE.1 as u16);
        let mut frame =
            Frame { delay: FRAME_TIME, ..Frame::from_indexed_pixels(width, height, indices, None) };
        frame.make_lzw_pre_encoded();
        self.frames.push(frame);

        let mut encoder =
            Encoder::new(Vec::new(), width, height, palette.as_flattened()).map_err(failed)?;
        encoder.set_repeat(Repeat::Infinite).map_err(failed)?;
        self.frames
            .iter()
            .try_for_each(|frame| encoder.write_lzw_pre_encoded_frame(frame))
            .map_err(failed)?;
        file::write(&self.path, &encoder.into_inner().map_err(failed)?)
    }
}
