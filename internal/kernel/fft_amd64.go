package kernel

// The passes of a transform work on rows of [Width], so AVX-512 has no versions of its own.

func radix4(dst, src *Split, n, stride int, twiddles []float32) bool {
	if active != Go {
		radix4AVX2(&dst.Re[0], &dst.Im[0], &src.Re[0], &src.Im[0], &twiddles[0], n, stride)
	}
	return active != Go
}

func radix8(dst, src *Split, n int) bool {
	if active != Go {
		radix8AVX2(&dst.Re[0], &dst.Im[0], &src.Re[0], &src.Im[0], n)
	}
	return active != Go
}

func transpose(dst, src, twiddles *Split, n int) bool {
	if active != Go {
		transposeAVX2(&dst.Re[0], &dst.Im[0], &src.Re[0], &src.Im[0], &twiddles.Re[0], &twiddles.Im[0], n)
	}
	return active != Go
}

func untangle(dst, src, twiddles *Split, n int, gain float32) bool {
	if active != Go {
		untangleAVX2(&dst.Re[0], &dst.Im[0], &src.Re[0], &src.Im[0], &twiddles.Re[0], &twiddles.Im[0], n, gain)
	}
	return active != Go
}

func unzip(even, odd, src []float32) int {
	n := whole(len(even), Width)
	if n > 0 {
		unzipAVX2(even[:n], odd, src)
	}
	return n
}

func zip(dst, even, odd []float32) int {
	n := whole(len(even), Width)
	if n > 0 {
		zipAVX2(dst, even[:n], odd)
	}
	return n
}

func transformParts(dst []Part, realAt int, older, newer []float32, newerStep int) {
	for i := 0; i < len(dst); i++ {
		re, im, older, newer := dst[i][realAt:], dst[i][PartLength-realAt:], older[i*PartLength:], newer[i*newerStep:]
		switch {
		case active == AVX512 && i+1 < len(dst):
			transformTwoPartsAVX512(&re[0], &im[0], &older[0], &newer[0])
			i++
		case active == AVX512:
			transformPartAVX512(&re[0], &im[0], &older[0], &newer[0])
		case active == AVX2:
			transformPartAVX2(&re[0], &im[0], &older[0], &newer[0])
		default:
			transformPartGo(re, im, older, newer)
		}
	}
}

func convolveParts(dst *[PartLength]float32, taps, inputs []Part, oldest int) {
	switch active {
	case AVX512:
		convolvePartsAVX512(&dst[0], taps, inputs, oldest)
	case AVX2:
		convolvePartsAVX2(&dst[0], taps, inputs, oldest)
	default:
		convolvePartsGo(dst, taps, inputs, oldest)
	}
}

func slideParts(dst []float32, taps, inputs []Part) (done int) {
	for ; active == AVX512 && (done+2)*PartLength <= len(dst); done += 2 {
		convolveTwoPartsAVX512(&dst[done*PartLength], taps, inputs[done:], 0)
	}
	return done
}

func deal(phases []Part, x []float32) int {
	n := whole(len(phases), 4)
	if n > 0 {
		dealAVX2(phases[:n], x, len(phases))
	}
	return n
}
