package kernel

// These convert whole vectors from the front of little-endian 16-bit samples, and return
// how many that was. Their twins, which convert the rest, are in package audio.

// FromPCM16 gives samples whose full scale is ±1.
func FromPCM16(dst []float32, src []byte) int { return fromPCM16(dst, src[:2*len(dst)]) }

// ToPCM16 rounds finite samples to the nearest, ties to even, and clips them.
func ToPCM16(dst []byte, src []float32) int { return toPCM16(dst[:2*len(src)], src) }
