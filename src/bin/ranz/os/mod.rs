//! Everything that differs between operating systems.

#[cfg(unix)]
mod files;
mod placement;
#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod window;

pub use placement::Placement;
#[cfg(not(unix))]
pub use portable::*;
#[cfg(unix)]
pub use {files::*, signals::*, window::*};
