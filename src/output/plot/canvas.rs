//! The few drawing operations that a figure needs, on a bitmap or in SVG.

use std::sync::Once;

use mpdata_core::{Error, Result};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::figure::Figure;

/// The font is part of the program, so that a picture needs none from the system.
const FONT: &str = "DejaVu Sans, sans-serif";

pub(super) type Pixel = (i32, i32);

/// Where a text lies relative to its pixel.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and reading upwards.
    Upright,
}

pub(super) trait Canvas {
    /// Fills from one corner up to, but not including, the other.
    fn fill(&self, from: Pixel, to: Pixel, colour: RGBColor) -> Result<()>;
    fn line(&self, points: Vec<Pixel>, colour: RGBColor) -> Result<()>;
    fn text(&self, text: &str, at: Pixel, anchor: Anchor, size: u32) -> Result<()>;
}

pub(super) fn failed(error: impl std::fmt::Display) -> Error {
    Error::other(format!("cannot draw the picture: {error}"))
}

impl<B: DrawingBackend> Canvas for DrawingArea<B, Shift> {
    fn fill(&self, from: Pixel, to: Pixel, colour: RGBColor) -> Result<()> {
        self.draw(&Rectangle::new([from, to], colour.filled())).map_err(failed)
    }

    fn line(&self, points: Vec<Pixel>, colour: RGBColor) -> Result<()> {
        self.draw(&PathElement::new(points, colour)).map_err(failed)
    }

    fn text(&self, text: &str, at: Pixel, anchor: Anchor, size: u32) -> Result<()> {
        let (side, turn) = match anchor {
            Anchor::Start => (HPos::Left, FontTransform::None),
            Anchor::Middle => (HPos::Center, FontTransform::None),
            Anchor::End => (HPos::Right, FontTransform::None),
            Anchor::Upright => (HPos::Center, FontTransform::Rotate270),
        };
        let style = TextStyle::from((FONT, size).into_font().transform(turn))
            .pos(Pos::new(side, VPos::Center));
        self.draw_text(text, &style, at).map_err(failed)
    }
}

fn draw(figure: &Figure<'_>, backend: impl DrawingBackend) -> Result<()> {
    static REGISTER: Once = Once::new();
    // If this failed, drawing the first text would say so.
    REGISTER.call_once(|| {
        drop(plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()))
    });
    let area = backend.into_drawing_area();
    DrawingArea::fill(&area, &WHITE).map_err(failed)?;
    figure.draw(&area)?;
    area.present().map_err(failed)
}

/// Red, green and blue, row by row.
pub(super) fn pixels(figure: &Figure<'_>) -> Result<Vec<u8>> {
    let mut pixels = vec![0; 3 * (figure.frame.size.0 * figure.frame.size.1) as usize];
    draw(figure, BitMapBackend::with_buffer(&mut pixels, figure.frame.size))?;
    Ok(pixels)
}

pub(super) fn png(figure: &Figure<'_>) -> Result<Vec<u8>> {
    let (pixels, mut bytes) = (pixels(figure)?, Vec::new());
    let mut encoder = png::Encoder::new(&mut bytes, figure.frame.size.0, figure.frame.size.1);
    encoder.set_color(png::ColorType::Rgb);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&pixels))
        .map_err(failed)?;
    Ok(bytes)
}

pub(super) fn svg(figure: &Figure<'_>) -> Result<Vec<u8>> {
    let mut text = String::new();
    draw(figure, SVGBackend::with_string(&mut text, figure.frame.size))?;
    // Smoothing would draw seams between the cells of a map.
    Ok(text.replacen('>', "><style>rect { shape-rendering: crispEdges }</style>", 1).into_bytes())
}
