mod cases;
mod pipeline;
mod properties;
