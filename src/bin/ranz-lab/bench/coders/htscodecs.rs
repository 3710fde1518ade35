//! The rANS coders of htscodecs, loaded at run time.
//!
//! The 32-lane kernels are called by name, since the library's own choice among them need not be
//! the fastest. The 4-lane coder is reached through its general entry points.

#![allow(unsafe_code)]

use std::ffi::{CStr, OsStr, c_char, c_int, c_uint};

use super::{Memcpy, Peer};
use crate::Result;

/// The name under which the system's loader finds the library.
pub const LIBRARY: &str =
    if cfg!(target_os = "macos") { "libhtscodecs.2.dylib" } else { "libhtscodecs.so.2" };

/// The kernel that has 4 lanes. All others have 32.
pub const FOUR_LANES: &str = "scalar-4";
pub const SCALAR: &str = "scalar-32";
pub const AVX2: &str = "avx2";

/// A block as short as this gets 4 lanes from any kernel: 32 are not meant for it, and can fail.
const SHORT_BLOCK: usize = 1000;
/// Leaves the block's length out of a 4-lane stream, as it is out of the others.
const NO_SIZE: c_int = 0x10;

type Version = unsafe extern "C" fn() -> *const c_char;
type Bound = unsafe extern "C" fn(c_uint, c_int) -> c_uint;
type Encode = unsafe extern "C" fn(*const u8, c_uint, *mut u8, *mut c_uint) -> *mut u8;
type Decode = unsafe extern "C" fn(*const u8, c_uint, *mut u8, c_uint) -> *mut u8;
type EncodeAny = unsafe extern "C" fn(*const u8, c_uint, *mut u8, *mut c_uint, c_int) -> *mut u8;
type DecodeAny = unsafe extern "C" fn(*const u8, c_uint, *mut u8, *mut c_uint) -> *mut u8;

pub struct Library {
    handle: &'static libloading::Library,
    four_lanes: Htscodecs,
    pub version: String,
}

impl Library {
    /// The library, or nothing if it is absent or is not htscodecs.
    pub fn load(path: &OsStr) -> Option<Self> {
        // SAFETY: htscodecs runs nothing when it is loaded. It is never unloaded, so its functions
        // stay valid, and each type is that of its headers. The version is a static C string.
        unsafe {
            let handle = &*Box::leak(Box::new(libloading::Library::new(path).ok()?));
            let version = handle.get::<Version>("htscodecs_version").ok()?();
            let four_lanes = Htscodecs {
                order: 0,
                bound: *handle.get("rans_compress_bound_4x16").ok()?,
                encode_any: *handle.get("rans_compress_to_4x16").ok()?,
                decode_any: *handle.get("rans_uncompress_to_4x16").ok()?,
                wide: None,
            };
            Some(Self {
                handle,
                four_lanes,
                version: CStr::from_ptr(version).to_str().ok()?.into(),
            })
        }
    }

    /// Each kernel of order 0 or 1 that the library has and this CPU can run, by name.
    pub fn kernels(&self, order: u8) -> Vec<(&'static str, Htscodecs)> {
        let four_lanes = Htscodecs { order: order.into(), ..self.four_lanes };
        let wide = runnable().into_iter().filter_map(|(name, encoder, decoder)| {
            let encoder = format!("rans_compress_O{order}_32x16{encoder}");
            let decoder = format!("rans_uncompress_O{order}_32x16{decoder}");
            // SAFETY: these are the types in `rANS_static32x16pr.h`.
            let pair = unsafe {
                (*self.handle.get(encoder.as_str()).ok()?, *self.handle.get(decoder.as_str()).ok()?)
            };
            Some((name, Htscodecs { wide: Some(pair), ..four_lanes }))
        });
        wide.chain([(FOUR_LANES, four_lanes)]).collect()
    }
}

/// The 32-lane kernels for this CPU: a name, and the endings of the encoder's and decoder's symbols.
fn runnable() -> Vec<(&'static str, &'static str, &'static str)> {
    let mut kernels = vec![(SCALAR, "", "")];
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("popcnt") {
        // SSE4 has only a decoder.
        kernels.extend(is_x86_feature_detected!("sse4.1").then_some(("sse4", "", "_sse4")));
        kernels.extend(is_x86_feature_detected!("avx2").then_some((AVX2, "_avx2", "_avx2")));
        let avx512 = ("avx512", "_avx512", "_avx512");
        kernels.extend(is_x86_feature_detected!("avx512f").then_some(avx512));
    }
    kernels.extend(cfg!(target_arch = "aarch64").then_some(("neon", "_neon", "_neon")));
    kernels
}

/// One kernel of one order.
#[derive(Clone, Copy)]
pub struct Htscodecs {
    order: c_int,
    bound: Bound,
    encode_any: EncodeAny,
    decode_any: DecodeAny,
    wide: Option<(Encode, Decode)>,
}

impl Htscodecs {
    fn wide_for(&self, block: &[u8]) -> Option<(Encode, Decode)> {
        self.wide.filter(|_| block.len() > SHORT_BLOCK)
    }
}

fn check(result: *mut u8) -> Result<()> {
    if result.is_null() { Err("the library reported an error".into()) } else { Ok(()) }
}

impl Peer for Htscodecs {
    const BLOCK_SIZE: usize = 1 << 20;

    fn bound(&self, size: usize) -> usize {
        // SAFETY: it only does arithmetic.
        unsafe { (self.bound)(size as c_uint, self.order) as usize }
    }

    fn encode_block(&mut self, block: &[u8], room: &mut [u8]) -> Result<usize> {
        let (from, length) = (block.as_ptr(), block.len().try_into()?);
        let (to, mut size) = (room.as_mut_ptr(), room.len().try_into()?);
        // SAFETY: both buffers go with their true sizes, and the CPU can run the kernel.
        check(unsafe {
            match self.wide_for(block) {
                Some((encode, _)) => encode(from, length, to, &mut size),
                None => (self.encode_any)(from, length, to, &mut size, self.order | NO_SIZE),
            }
        })?;
        if size < length { Ok(size as usize) } else { Memcpy.encode_block(block, room) }
    }

    fn decode_block(&mut self, packed: &[u8], block: &mut [u8]) -> Result<()> {
        if packed.len() == block.len() {
            return Memcpy.decode_block(packed, block);
        }
        let wide = self.wide_for(block);
        let (from, size) = (packed.as_ptr(), packed.len().try_into()?);
        let (to, mut length) = (block.as_mut_ptr(), block.len().try_into()?);
        // SAFETY: as for encoding, and the stream is one that the library has just written.
        check(unsafe {
            match wide {
                Some((_, decode)) => decode(from, size, to, length),
                None => (self.decode_any)(from, size, to, &mut length),
            }
        })
    }
}
