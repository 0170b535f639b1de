package kernel

import "golang.org/x/sys/cpu"

// Paths returns the paths that this CPU can run, slowest first.
func Paths() []Path {
	x := &cpu.X86
	switch {
	case !x.HasAVX2 || !x.HasFMA:
		return []Path{Go}
	case !x.HasAVX512F || !x.HasAVX512BW || !x.HasAVX512DQ || !x.HasAVX512VL:
		return []Path{Go, AVX2}
	}
	return []Path{Go, AVX2, AVX512}
}

// whole rounds n down to a multiple of unit, which is a power of two. On the
// Go path it is zero.
func whole(n, unit int) int {
	if active == Go {
		return 0
	}
	return n &^ (unit - 1)
}

func filter(dst, taps, x []float32, stride int, add bool) {
	// A tile of few vectors waits on its own sums.
	if n := whole(len(dst), Lanes); stride == 1 && n > 2*vectorLanes() {
		if active == AVX512 {
			convolveAVX512(dst[:n], taps, len(taps), x, add)
		} else {
			convolveAVX2(dst[:n], taps, len(taps), x, add)
		}
		dst, x = dst[n:], x[n:]
	}
	switch {
	case len(dst) == 0:
	case active == AVX512:
		stridedAVX512(dst, taps, len(taps), x, stride, add)
	case active == AVX2:
		stridedAVX2(dst, taps, len(taps), x, stride, add)
	default:
		filterGo(dst, taps, x, stride, add)
	}
}

func dots(dst, rows []float32, width int, x []float32, origin int, starts []int32, add bool) {
	switch active {
	case AVX512:
		dotsAVX512(dst, rows, width, x, origin, starts, add)
	case AVX2:
		dotsAVX2(dst, rows, width, x, origin, starts, add)
	default:
		dotsSingly(dst, rows, width, x, origin, starts, add)
	}
}

func interleave(dst []float32, stride int, columns []Column, rows int, add bool) int {
	n := whole(rows, 4)
	switch {
	case n > 0 && len(columns) == 4:
		interleave4AVX2(dst, stride, &columns[0], n, add)
	case rows > 4 && len(columns) == 3 && stride == 3 && cap(columns) > 3 && !add:
		// Each row's fourth value lands on the next row, which then writes over it.
		n = whole(rows-1, 4)
		interleave4AVX2(dst, stride, &columns[0], n, add)
	case n > 0 && len(columns) == 2:
		interleave2AVX2(dst, stride, &columns[0], n, add)
	default:
		return 0
	}
	return n
}

func flush(dst, src []float32) int {
	n := whole(len(src), Width)
	switch {
	case n == 0:
	case active == AVX512 && n%Lanes == 0:
		flushAVX512(dst, src[:n])
	default:
		flushAVX2(dst, src[:n])
	}
	return n
}

func widen(dst []float64, src []float32) int {
	n := whole(len(src), Lanes/2)
	if n > 0 {
		widenAVX2(dst, src[:n])
	}
	return n
}

func narrow(dst []float32, src []float64) int {
	n := whole(len(src), Lanes/2)
	if n > 0 {
		narrowAVX2(dst, src[:n])
	}
	return n
}

func addScaled(dst, src []float32, gain float32) {
	switch active {
	case AVX512:
		addScaledAVX512(dst, src, gain)
	case AVX2:
		addScaledAVX2(dst, src, gain)
	default:
		addScaledGo(dst, src, gain)
	}
}

func multiply(dst, src []float32) {
	switch active {
	case AVX512:
		multiplyAVX512(dst, src)
	case AVX2:
		multiplyAVX2(dst, src)
	default:
		multiplyGo(dst, src)
	}
}

func biquads(samples []float64, b *Biquads) {
	if active == Go {
		biquadsGo(samples, b)
	} else {
		biquadsAVX2(samples, &b.Sections, &b.State)
	}
}

func biquadsStep(x float64, b *Biquads) float64 {
	if active == Go {
		return biquadsStepGo(x, b)
	}
	return biquadsStepAVX2(x, &b.Sections, &b.State)
}

func bands(samples [][BandCount]complex64, b *Bands) {
	switch active {
	case AVX512:
		bandsAVX512(samples, 0, &b.mixers, b.biquads, b.notches)
	case AVX2:
		for first := 0; first < b.count; first += 2 {
			bandsAVX2(samples, first, &b.mixers, b.biquads, b.notches)
		}
	default:
		bandsGo(samples, b)
	}
}

func peak(rounds int) (perRound int) {
	switch active {
	case AVX512:
		peakAVX512(rounds)
		return 12 * 16
	case AVX2:
		peakAVX2(rounds)
		return 12 * 8
	}
	return 0
}

func gaussian(dst []float32, state *Random, rms float32) {
	switch active {
	case AVX512:
		gaussianAVX512(dst, state, rms)
	case AVX2:
		gaussianAVX2(dst, state, rms)
	default:
		gaussianGo(dst, state, rms)
	}
}

func encode(dst []byte, src []int16, muLaw bool) int {
	n := whole(len(src), Lanes)
	switch {
	case n == 0:
	case active == AVX512 && muLaw:
		encodeMuAVX512(dst, src[:n])
	case active == AVX512:
		encodeAAVX512(dst, src[:n])
	case muLaw:
		encodeMuAVX2(dst, src[:n])
	default:
		encodeAAVX2(dst, src[:n])
	}
	return n
}

func encodeFloat(dst []byte, src []float32, muLaw bool) int {
	n := whole(len(src), Lanes)
	switch {
	case n == 0:
	case active == AVX512 && muLaw:
		encodeFloatMuAVX512(dst, src[:n])
	case active == AVX512:
		encodeFloatAAVX512(dst, src[:n])
	case muLaw:
		encodeFloatMuAVX2(dst, src[:n])
	default:
		encodeFloatAAVX2(dst, src[:n])
	}
	return n
}

func quantise(dst, src []float32, muLaw bool) int {
	n := whole(len(src), Width)
	switch wide := active == AVX512 && n%Lanes == 0; {
	case n == 0:
	case wide && muLaw:
		quantiseMuAVX512(dst, src[:n])
	case wide:
		quantiseAAVX512(dst, src[:n])
	case muLaw:
		quantiseMuAVX2(dst, src[:n])
	default:
		quantiseAAVX2(dst, src[:n])
	}
	return n
}

func decode(dst []int16, src []byte, law *Segments) int {
	n := whole(len(src), 2*Lanes)
	switch {
	case n == 0:
	case active == AVX512:
		decodeAVX512(&dst[0], &src[0], n, &law.Slopes[0])
	default:
		decodeAVX2(&dst[0], &src[0], n, &law.Slopes[0])
	}
	return n
}

func add(dst, src []float32) int {
	n := whole(len(dst), Width)
	if n > 0 {
		addAVX2(dst, src[:n])
	}
	return n
}

func addProducts(dst, a, b []float32) int {
	n := whole(len(dst), Width)
	if n > 0 {
		addProductsAVX2(dst, a[:n], b)
	}
	return n
}

func addWeighted(dst, a, b []float32, gainA, gainB float32) int {
	n := whole(len(dst), Width)
	if n > 0 {
		addWeightedAVX2(dst[:n], a, b, gainA, gainB)
	}
	return n
}

// vectorLanes is 0 on the Go path.
func vectorLanes() int { return [...]int{AVX2: Width, AVX512: Lanes}[active] }

func tiled(dst, taps, x []float32, origin int, starts []int32, pitch, pairs, up, down int, add bool) {
	if active == AVX512 {
		tiledAVX512(&dst[0], &taps[0], &x[0], starts, origin, pitch, pairs, up, down, add)
	} else {
		tiledAVX2(&dst[0], &taps[0], &x[0], starts, origin, pitch, pairs, up, down, add)
	}
}

func startAhead(ahead *float32, taps, x []float32) bool {
	switch active {
	case AVX512:
		startAheadAVX512(ahead, taps, x)
	case AVX2:
		startAheadAVX2(ahead, taps, x)
	}
	return active != Go
}

func finishAhead(ahead, dst, x *float32, first, end int, add bool) {
	finishAheadAVX2(ahead, dst, x, first, end, add)
}

func skipDraws(state *Random, draws int) bool {
	if active != Go {
		skipDrawsAVX2(state, draws)
	}
	return active != Go
}

func addColumns(dst, start, matrix, weights []float64) bool {
	if active != Go {
		addColumnsAVX2(dst, start, matrix, weights)
	}
	return active != Go
}

func largest(samples []float32) (bits uint32, done int) {
	if done = whole(len(samples), Width); done > 0 {
		bits = largestAVX2(samples[:done])
	}
	return bits, done
}

func fromPCM16(dst []float32, src []byte) int {
	n := whole(len(dst), Width)
	if n > 0 {
		fromPCM16AVX2(dst[:n], src)
	}
	return n
}

func toPCM16(dst []byte, src []float32) int {
	n := whole(len(src), Width)
	if n > 0 {
		toPCM16AVX2(dst, src[:n])
	}
	return n
}
