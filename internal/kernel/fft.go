package kernel

// Split holds complex numbers as two slices of one length.
type Split struct{ Re, Im []float32 }

// Width is the run of numbers that the steps of a Fourier transform take together.
const Width = 8

func (s Split) check(n int) {
	if len(s.Re) < n || len(s.Im) < n || n == 0 {
		panic("kernel: a transform is out of range")
	}
}

// Radix4 is a pass of Stockham's transform over n numbers, in runs of stride. Each run
// of the first quarter has three complex twiddles.
func Radix4(dst, src Split, n, stride int, twiddles []float32) {
	dst.check(n)
	src.check(n)
	if stride < 1 || n%(4*stride) != 0 || len(twiddles) < 6*n/(4*stride) {
		panic("kernel: Radix4 out of range")
	}
	if stride%Width != 0 || !radix4(dst, src, n, stride, twiddles) {
		radix4Go(dst, src, n, stride, twiddles)
	}
}

func radix4Go(dst, src Split, n, stride int, twiddles []float32) {
	for p := range n / (4 * stride) {
		w := twiddles[6*p:][:6]
		for q := range stride {
			i, o := p*stride+q, 4*p*stride+q
			ar, br, cr, dr := src.Re[i], src.Re[i+n/4], src.Re[i+n/2], src.Re[i+3*n/4]
			ai, bi, ci, di := src.Im[i], src.Im[i+n/4], src.Im[i+n/2], src.Im[i+3*n/4]
			ar, cr, br, dr, ai, ci, bi, di = ar+cr, ar-cr, br+dr, br-dr, ai+ci, ai-ci, bi+di, bi-di
			dst.Re[o], dst.Im[o] = ar+br, ai+bi
			for k, z := range [...][2]float32{{cr + di, ci - dr}, {ar - br, ai - bi}, {cr - di, ci + dr}} {
				o += stride
				dst.Re[o], dst.Im[o] = z[0]*w[2*k]-z[1]*w[2*k+1], z[0]*w[2*k+1]+z[1]*w[2*k]
			}
		}
	}
}

// Radix2 is a last pass, in place: the sums and the differences of two halves.
func Radix2(x Split, n int) {
	x.check(n)
	for _, part := range [...][]float32{x.Re, x.Im} {
		if n%(2*Width) == 0 && radix2(part[:n/2], part[n/2:n]) {
			continue
		}
		for i, a := range part[:n/2] {
			part[i], part[n/2+i] = a+part[n/2+i], a-part[n/2+i]
		}
	}
}

// Transpose multiplies rows of [Width] by their twiddles, and makes them the columns
// of dst. It spoils src. The rows are a multiple of Width too.
func Transpose(dst, src, twiddles Split, n int) {
	dst.check(n)
	src.check(n)
	if twiddles.check(n); n%(Width*Width) != 0 {
		panic("kernel: Transpose out of range")
	}
	if transpose(dst, src, twiddles, n) {
		return
	}
	for i := range n {
		o, re, im := i%Width*(n/Width)+i/Width, src.Re[i], src.Im[i]
		dst.Re[o], dst.Im[o] = re*twiddles.Re[i]-im*twiddles.Im[i], re*twiddles.Im[i]+im*twiddles.Re[i]
	}
}

// Untangle turns the transform of a real signal's pairs into the signal's, or back.
// With a = src[k] and b the conjugate of src[n−k], dst[k] is gain·(a + b) + twiddles[k]·(a − b).
func Untangle(dst, src, twiddles Split, n int, gain float32) {
	dst.check(n)
	src.check(n + 1)
	if twiddles.check(n); n%Width == 0 && untangle(dst, src, twiddles, n, gain) {
		return
	}
	for k := range n {
		re, im := src.Re[k]-src.Re[n-k], src.Im[k]+src.Im[n-k]
		dst.Re[k] = gain*(src.Re[k]+src.Re[n-k]) + re*twiddles.Re[k] - im*twiddles.Im[k]
		dst.Im[k] = gain*(src.Im[k]-src.Im[n-k]) + re*twiddles.Im[k] + im*twiddles.Re[k]
	}
}

// Unzip deals the pairs of src to even and odd.
func Unzip(even, odd, src []float32) {
	n := len(src) / 2
	even, odd = even[:n], odd[:n]
	for i := unzip(even, odd, src); i < n; i++ {
		even[i], odd[i] = src[2*i], src[2*i+1]
	}
}

// Zip undoes [Unzip].
func Zip(dst, even, odd []float32) {
	n := len(dst) / 2
	even, odd = even[:n], odd[:n]
	for i := zip(dst, even, odd); i < n; i++ {
		dst[2*i], dst[2*i+1] = even[i], odd[i]
	}
}
