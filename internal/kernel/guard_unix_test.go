//go:build unix

package kernel_test

import (
	"os"
	"testing"
	"unsafe"

	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/kernel/kerneltest"
	"golang.org/x/sys/unix"
)

// fenced returns a page of samples with an unreadable page on either side.
func fenced(t *testing.T) []float32 {
	size := os.Getpagesize()
	pages, err := unix.Mmap(-1, 0, 3*size, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(pages) })
	if err := unix.Mprotect(pages[size:2*size], unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	page := unsafe.Slice((*float32)(unsafe.Pointer(&pages[size])), size/4)
	for i := range page {
		page[i] = 1
	}
	return page
}

// A read beyond a slice faults here, even if its value is never used.
func TestFiltersReadOnlyTheirSlices(t *testing.T) {
	taps, x := fenced(t), fenced(t)
	kerneltest.EachPath(t, func(t *testing.T) {
		for _, width := range []int{16, 48, 64, 176} {
			for n := 1; n <= 200; n++ {
				for stride := 1; stride <= 3; stride++ {
					dst, span := make([]float32, n), (n-1)*stride+width
					kernel.Filter(dst, taps[:width], x[:span], stride, false)
					kernel.Filter(dst, taps[len(taps)-width:], x[len(x)-span:], stride, true)
					if dst[n-1] != float32(2*width) {
						t.Fatalf("%d taps, %d outputs, stride %d: got %g", width, n, stride, dst[n-1])
					}
				}
			}
			var ahead kernel.Ahead
			for _, known := range [][]float32{x[:width-1], x[len(x)-width+1:]} {
				if y := make([]float32, 1); width > kernel.Lanes && ahead.Start(taps[len(taps)-width:], known) {
					if ahead.Finish(y, x[len(x)-1:], false); y[0] != float32(width) {
						t.Fatalf("%d taps, a step at a time: got %g", width, y[0])
					}
				}
			}
			for n := 1; n <= 5; n++ {
				kernel.Dots(make([]float32, n), taps[len(taps)-n*width:], width, x, len(x)-width, make([]int32, n), false)
			}
		}
	})
}
