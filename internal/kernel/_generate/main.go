// Command _generate writes the amd64 kernels. Each is described once and
// emitted for AVX2 and for AVX-512.
package main

import . "github.com/mmcloughlin/avo/build"

func main() {
	for _, set := range []isa{avx2, avx512} {
		set.convolve()
		set.strided()
		set.dots()
		set.tiled()
		set.startAhead()
		set.transformParts("transformPart", 1)
		set.convolveParts("convolveParts", 1)
		set.flush()
		set.addScaled()
		set.multiply()
		set.bands()
		set.gaussian()
		for _, l := range []law{aLaw, muLaw} {
			set.encode(l)
			set.encodeFloat(l)
			set.quantise(l)
		}
		set.peak()
	}
	for _, kernel := range []func(){finishAhead, decodeByLines, decodeByBytes, add, addProducts, addWeighted, skipDraws, radix4, radix8, transpose, untangle, unzip, zip, deal, addColumns, largest, fromPCM16, toPCM16} {
		kernel()
	}
	avx512.transformParts("transformTwoParts", 2)
	avx512.convolveParts("convolveTwoParts", 2)
	biquads()
	widen()
	narrow()
	interleave(2)
	interleave(4)
	Generate()
}
