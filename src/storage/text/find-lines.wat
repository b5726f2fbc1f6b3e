;; Finds the lines of valid UTF-8, sixteen bytes at a time, and gives their places in UTF-16 code units.
(module
  (memory (export "memory") 16)

  ;; The text is at 0, and is followed by sixteen zeros. Writes a start and an end for each line, from $out on, and
  ;; returns the address after the last.
  (func (export "findLines") (param $length i32) (param $out i32) (result i32)
    (local $at i32) (local $bytes v128)
    ;; One bit for each of the sixteen bytes.
    (local $ends i32) (local $trailing i32) (local $astral i32) (local $before i32)
    ;; Code units minus bytes so far: a trailing byte adds no unit, and a four-byte character needs a second.
    (local $drift i32)
    (local $end i32) (local $unit i32) (local $start i32)
    ;; The LF of the latest CRLF, which ends no line of its own.
    (local $paired i32)
    (local.set $paired (i32.const -1))

    (loop $blocks
      (local.set $bytes (v128.load (local.get $at)))
      (local.set $ends (i8x16.bitmask (v128.or
        (i8x16.eq (local.get $bytes) (i8x16.splat (i32.const 10)))
        (i8x16.eq (local.get $bytes) (i8x16.splat (i32.const 13))))))
      (local.set $trailing (i8x16.bitmask (i8x16.lt_s (local.get $bytes) (i8x16.splat (i32.const -64)))))
      (local.set $astral (i8x16.bitmask (i8x16.ge_u (local.get $bytes) (i8x16.splat (i32.const 240)))))

      (block $done (loop $lines
        (br_if $done (i32.eqz (local.get $ends)))
        (local.set $end (i32.add (local.get $at) (i32.ctz (local.get $ends))))
        (local.set $before (i32.xor (local.get $ends) (i32.sub (local.get $ends) (i32.const 1))))
        (local.set $ends (i32.and (local.get $ends) (i32.sub (local.get $ends) (i32.const 1))))
        (br_if $lines (i32.eq (local.get $end) (local.get $paired)))

        (local.set $unit (i32.add (i32.add (local.get $end) (local.get $drift)) (i32.sub
          (i32.popcnt (i32.and (local.get $astral) (local.get $before)))
          (i32.popcnt (i32.and (local.get $trailing) (local.get $before))))))
        (i32.store (local.get $out) (local.get $start))
        (i32.store offset=4 (local.get $out) (local.get $unit))
        (local.set $out (i32.add (local.get $out) (i32.const 8)))
        (local.set $start (i32.add (local.get $unit) (i32.const 1)))
        (if (i32.eq (i32.load16_u (local.get $end)) (i32.const 0x0a0d)) (then
          (local.set $paired (i32.add (local.get $end) (i32.const 1)))
          (local.set $start (i32.add (local.get $start) (i32.const 1)))))
        (br $lines)))

      (local.set $drift (i32.add (local.get $drift)
        (i32.sub (i32.popcnt (local.get $astral)) (i32.popcnt (local.get $trailing)))))
      (br_if $blocks (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $length))))

    ;; A last line with no line end.
    (local.set $unit (i32.add (local.get $length) (local.get $drift)))
    (if (i32.lt_u (local.get $start) (local.get $unit)) (then
      (i32.store (local.get $out) (local.get $start))
      (i32.store offset=4 (local.get $out) (local.get $unit))
      (local.set $out (i32.add (local.get $out) (i32.const 8)))))
    (local.get $out)))
