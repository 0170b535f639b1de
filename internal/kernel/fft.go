package kernel

import "math"

// Split holds complex numbers as two slices of one length.
type Split struct{ Re, Im []float32 }

// Width is the run of numbers that the steps of a Fourier transform take together.
const Width = 8

func (s *Split) check(n int) {
	if len(s.Re) < n || len(s.Im) < n || n == 0 {
		panic("kernel: a transform is out of range")
	}
}

// Radix4 is a pass of Stockham's transform over n numbers, in runs of stride. Each run
// of the first quarter has three complex twiddles.
func Radix4(dst, src *Split, n, stride int, twiddles []float32) {
	dst.check(n)
	src.check(n)
	if stride < 1 || n%(4*stride) != 0 || len(twiddles) < 6*n/(4*stride) {
		panic("kernel: Radix4 out of range")
	}
	if stride%Width != 0 || !radix4(dst, src, n, stride, twiddles) {
		radix4Go(dst, src, n, stride, twiddles)
	}
}

func radix4Go(dst, src *Split, n, stride int, twiddles []float32) {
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

// Radix2 is a last pass: the sums and the differences of two halves.
func Radix2(dst, src *Split, n int) {
	for i := range n / 2 {
		dst.Re[i], dst.Re[n/2+i] = src.Re[i]+src.Re[n/2+i], src.Re[i]-src.Re[n/2+i]
		dst.Im[i], dst.Im[n/2+i] = src.Im[i]+src.Im[n/2+i], src.Im[i]-src.Im[n/2+i]
	}
}

// Radix8 is a last pass, down each column of eight rows.
func Radix8(dst, src *Split, n int) {
	dst.check(n)
	if src.check(n); n%8 != 0 {
		panic("kernel: Radix8 out of range")
	}
	if n%(8*Width) != 0 || !radix8(dst, src, n) {
		radix8Go(dst, src, n/8)
	}
}

func radix8Go(dst, src *Split, row int) {
	const root = math.Sqrt2 / 2
	turned := func(z complex64) complex64 { return complex(imag(z), -real(z)) }
	for i := range row {
		var z [8]complex64
		for k := range 4 {
			a, b := complex(src.Re[k*row+i], src.Im[k*row+i]), complex(src.Re[(k+4)*row+i], src.Im[(k+4)*row+i])
			z[k], z[k+4] = a+b, a-b
		}
		z[5], z[6], z[7] = times(z[5], complex(root, -root)), turned(z[6]), times(z[7], complex(-root, -root))
		for odd := range 2 {
			x := z[4*odd:][:4]
			a, b, c, d := x[0]+x[2], x[1]+x[3], x[0]-x[2], turned(x[1]-x[3])
			for k, y := range [...]complex64{a + b, c + d, a - b, c - d} {
				dst.Re[(2*k+odd)*row+i], dst.Im[(2*k+odd)*row+i] = real(y), imag(y)
			}
		}
	}
}

// Transpose multiplies rows of [Width] by their twiddles, and makes them the columns
// of dst. It spoils src. The rows are a multiple of Width too.
func Transpose(dst, src, twiddles *Split, n int) {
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
// With a = src[k] and b the conjugate of src[n−k], dst[k] is gain·(a + b) + twiddles[k]·(a − b),
// and dst[n−k] is the conjugate of their difference. k runs from 0 to n/2.
func Untangle(dst, src, twiddles *Split, n int, gain float32) {
	dst.check(n + 1)
	src.check(n + 1)
	k := 0
	if twiddles.check(n/2 + 1); n%(2*Width) == 0 && untangle(dst, src, twiddles, n, gain) {
		k = n / 2
	}
	for ; k <= n/2; k++ {
		sumRe, sumIm := gain*(src.Re[k]+src.Re[n-k]), gain*(src.Im[k]-src.Im[n-k])
		z := times(complex(src.Re[k]-src.Re[n-k], src.Im[k]+src.Im[n-k]), complex(twiddles.Re[k], twiddles.Im[k]))
		dst.Re[n-k], dst.Im[n-k] = sumRe-real(z), imag(z)-sumIm
		dst.Re[k], dst.Im[k] = sumRe+real(z), sumIm+imag(z)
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
