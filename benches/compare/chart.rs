//! The chart of the ratios, as SVG: a panel for each language, two abreast.

const PANEL_WIDTH: f64 = 400.0;
const LABEL_WIDTH: f64 = 100.0;
const LONGEST_BAR: f64 = 250.0;
const ROW_HEIGHT: f64 = 16.0;

/// One language's workloads, each with its time as a multiple of its twin's.
pub struct Group {
    pub title: String,
    pub ratios: Vec<(String, f64)>,
}

impl Group {
    pub fn mean(&self) -> f64 {
        self.ratios.iter().map(|(_, ratio)| ratio).product::<f64>().powf(1.0 / self.ratios.len() as f64)
    }

    pub fn worst(&self) -> f64 {
        self.ratios.iter().map(|&(_, ratio)| ratio).fold(0.0, f64::max)
    }
}

pub fn draw(groups: &[Group]) -> String {
    let unit = LONGEST_BAR / groups.iter().map(Group::worst).fold(1.0, f64::max);
    let (mut bottoms, mut shapes) = ([2.0 * ROW_HEIGHT; 2], String::new());
    for group in groups {
        let column = usize::from(bottoms[1] < bottoms[0]);
        shapes += &panel(group, column as f64 * PANEL_WIDTH + LABEL_WIDTH, bottoms[column], unit);
        bottoms[column] += (group.ratios.len() + 3) as f64 * ROW_HEIGHT;
    }
    let (width, height) = (2.0 * PANEL_WIDTH, bottoms[0].max(bottoms[1]));
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" font-size="11">
<rect width="100%" height="100%" fill="white"/>
<text x="{LABEL_WIDTH}" y="18" font-size="13">CPU time as a multiple of the C twin's (the dashed line); shorter is better</text>
{shapes}</svg>
"#
    )
}

/// Its bars start at `left`.
fn panel(group: &Group, left: f64, top: f64, unit: f64) -> String {
    let mut shapes = format!(r#"<text x="{left}" y="{}" font-weight="bold">{}</text>"#, top + 12.0, group.title) + "\n";
    let workloads = group.ratios.iter().map(|(name, ratio)| (name.as_str(), *ratio, "steelblue"));
    let mut top_of_row = top + ROW_HEIGHT;
    for (name, ratio, colour) in workloads.chain([("geometric mean", group.mean(), "darkorange")]) {
        let (width, baseline) = (ratio * unit, top_of_row + 10.0);
        let (label_end, figure_start) = (left - 6.0, left + width.max(unit) + 4.0);
        shapes += &format!(
            r#"<text x="{label_end}" y="{baseline}" text-anchor="end">{name}</text>
<rect x="{left}" y="{top_of_row}" width="{width:.0}" height="12" fill="{colour}"/>
<text x="{figure_start:.0}" y="{baseline}">{ratio:.2}</text>
"#
        );
        top_of_row += ROW_HEIGHT;
    }
    let (twin, first_row) = (left + unit, top + ROW_HEIGHT);
    shapes + &format!(r#"<path d="M{twin:.0} {first_row}V{top_of_row}" stroke="black" stroke-dasharray="3"/>"#) + "\n"
}
