//! The options that `Plot` and `Gnuplot` share.

/// The options of a sink that has `pictures`.
macro_rules! picture_options {
    () => {
        $crate::output::series::series_options!(pictures.series.options);

        /// Writes SVG in place of PNG.
        #[must_use]
        pub fn svg(mut self) -> Self {
            self.pictures.svg = true;
            self
        }

        /// Fixes the values at the ends of the colour bar, or of a line's axis. By default each
        /// picture fits its own values.
        #[must_use]
        pub fn range(mut self, low: f64, high: f64) -> Self {
            self.pictures.style.range = Some((low, high));
            self
        }

        /// Whether a map goes from blue through white at 0 to red, in place of viridis. By default
        /// it does if its values, or its `range`, have both signs.
        #[must_use]
        pub fn diverging(mut self, diverging: bool) -> Self {
            self.pictures.style.diverging = Some(diverging);
            self
        }

        /// Sets the ratio of the frame's width to its height, from 0.1 to 10. The picture's size
        /// follows the frame.
        #[must_use]
        pub fn aspect(mut self, width_over_height: impl Into<f64>) -> Self {
            self.pictures.style.aspect = Some(width_over_height.into());
            self
        }

        /// Draws arrows on the maps, from the two fields that are a vector's components along the
        /// map's horizontal and vertical axis, as in `["v_x", "v_z"]`.
        #[must_use]
        pub fn arrows(mut self, components: [&str; 2]) -> Self {
            self.pictures.arrows = Some(components.map(String::from));
            self
        }

        /// Draws the cut at `index` along the axis of this name: a map in 3D, a line in 2D. By
        /// default a 3D grid is cut halfway along its second axis.
        #[must_use]
        pub fn slice(mut self, axis: &str, index: usize) -> Self {
            self.pictures.slice = Some((axis.to_owned(), index));
            self
        }
    };
}
pub(crate) use picture_options;
