package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func (s isa) addScaled() {
	f := s.begin("addScaled", "func(dst, src []float32, gain float32)")
	x, gain, flush := f.vector(), f.vector(), f.flusher()
	argument, err := Param("gain").Resolve()
	if err != nil {
		panic(err)
	}
	VBROADCASTSS(argument.Addr, gain)
	f.each(s.lanes, 4, 4, func(dst, src Mem) {
		VMOVUPS(dst, x)
		VFMADD231PS(src, gain, x)
		flush(x)
		VMOVUPS(x, dst)
	})
}

func (s isa) multiply() {
	f := s.begin("multiply", "func(dst, src []float32)")
	x, flush := f.vector(), f.flusher()
	f.each(s.lanes, 4, 4, func(dst, src Mem) {
		VMOVUPS(dst, x)
		VMULPS(src, x, x)
		flush(x)
		VMOVUPS(x, dst)
	})
}
