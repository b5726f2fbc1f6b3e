;; Finds the ends of CSV's cells in valid UTF-8, 64 bytes at a time. `portable/cell-marks.ts` says what a mark holds.
;; It knows only quotes that stand at both ends of a cell, and stops at any other.
(module
  (memory (export "memory") 8)

  ;; The text is at 0, starts with a row, and is followed by 65 zeros. Writes a mark for each cell from $out on, and
  ;; returns the address after the last whole row's.
  (func (export "findCells")
    (param $length i32) (param $out i32) (param $separator i32) (param $quote i32) (param $escape i32) (result i32)
    (local $block i32) (local $part i32) (local $bytes v128) (local $shift i64)
    ;; One bit for each of the block's bytes.
    (local $special i64) (local $trailing i64) (local $astral i64) (local $before i64)
    ;; Code units minus bytes so far: a trailing byte adds no unit, and a four-byte character needs a second.
    (local $drift i32)
    (local $at i32) (local $byte i32) (local $next i32)
    (local $cellStart i32) (local $flags i32) (local $isInside i32) (local $whole i32)
    ;; The second byte of the latest escape or CRLF, which has no meaning of its own.
    (local $paired i32)
    (local.set $paired (i32.const -1))
    (local.set $whole (local.get $out))

    (loop $blocks
      (local.set $special (local.tee $trailing (local.tee $astral (i64.const 0))))
      (local.set $part (i32.const 0))
      (loop $parts
        (local.set $bytes (v128.load (i32.add (local.get $block) (local.get $part))))
        (local.set $shift (i64.extend_i32_u (local.get $part)))
        (local.set $special (i64.or (local.get $special) (i64.shl
          (i64.extend_i32_u (i8x16.bitmask (v128.or
            (v128.or
              (i8x16.eq (local.get $bytes) (i8x16.splat (i32.const 10)))
              (i8x16.eq (local.get $bytes) (i8x16.splat (i32.const 13))))
            (v128.or
              (i8x16.eq (local.get $bytes) (i8x16.splat (local.get $separator)))
              (v128.or
                (i8x16.eq (local.get $bytes) (i8x16.splat (local.get $quote)))
                (i8x16.eq (local.get $bytes) (i8x16.splat (local.get $escape))))))))
          (local.get $shift))))
        (if (i8x16.bitmask (local.get $bytes)) (then
          (local.set $trailing (i64.or (local.get $trailing) (i64.shl
            (i64.extend_i32_u (i8x16.bitmask (i8x16.lt_s (local.get $bytes) (i8x16.splat (i32.const -64)))))
            (local.get $shift))))
          (local.set $astral (i64.or (local.get $astral) (i64.shl
            (i64.extend_i32_u (i8x16.bitmask (i8x16.ge_u (local.get $bytes) (i8x16.splat (i32.const 240)))))
            (local.get $shift))))))
        (br_if $parts (i32.lt_u (local.tee $part (i32.add (local.get $part) (i32.const 16))) (i32.const 64))))

      (block $done (loop $specials
        (br_if $done (i64.eqz (local.get $special)))
        (local.set $at (i32.add (local.get $block) (i32.wrap_i64 (i64.ctz (local.get $special)))))
        (local.set $before (i64.xor (local.get $special) (i64.sub (local.get $special) (i64.const 1))))
        (local.set $special (i64.and (local.get $special) (i64.sub (local.get $special) (i64.const 1))))
        (br_if $specials (i32.eq (local.get $at) (local.get $paired)))
        (local.set $byte (i32.load8_u (local.get $at)))

        (if (local.get $isInside) (then
          (br_if $specials (i32.eq (local.get $byte) (local.get $separator)))
          (if (i32.or (i32.eq (local.get $byte) (i32.const 10)) (i32.eq (local.get $byte) (i32.const 13))) (then
            (local.set $flags (i32.or (local.get $flags) (i32.const 4))) ;; HAS_LINE_ENDS
            (br $specials)))
          ;; A quote or an escape makes a quote after it plain, and so it does a second of itself.
          (local.set $next (i32.load8_u offset=1 (local.get $at)))
          (if (i32.or (i32.eq (local.get $next) (local.get $quote)) (i32.eq (local.get $next) (local.get $byte))) (then
            (local.set $flags (i32.or (local.get $flags) (i32.const 2))) ;; HAS_ESCAPES
            (local.set $paired (i32.add (local.get $at) (i32.const 1)))
            (br $specials)))
          (br_if $specials (i32.ne (local.get $byte) (local.get $quote)))
          (local.set $isInside (i32.const 0))
          (br_if $specials (i32.or
            (i32.eq (local.get $next) (local.get $separator))
            (i32.or (i32.eq (local.get $next) (i32.const 10)) (i32.eq (local.get $next) (i32.const 13)))))
          (return (local.get $whole))))

        (if (i32.ne (local.get $byte) (local.get $separator)) (then
          (if (i32.eq (local.get $byte) (local.get $quote)) (then
            (if (i32.ne (local.get $at) (local.get $cellStart)) (then (return (local.get $whole))))
            (local.set $isInside (local.tee $flags (i32.const 1))) ;; IS_QUOTED
            (br $specials)))
          (br_if $specials (i32.eq (local.get $byte) (local.get $escape)))
          (local.set $flags (i32.or (local.get $flags) (i32.const 8))) ;; ENDS_ROW
          (local.set $whole (i32.add (local.get $out) (i32.const 4)))
          (if (i32.eq (i32.load16_u (local.get $at)) (i32.const 0x0a0d)) (then
            (local.set $paired (i32.add (local.get $at) (i32.const 1)))))))

        (i32.store (local.get $out) (i32.or (local.get $flags) (i32.shl
          (i32.add (i32.add (local.get $at) (local.get $drift)) (i32.wrap_i64 (i64.sub
            (i64.popcnt (i64.and (local.get $astral) (local.get $before)))
            (i64.popcnt (i64.and (local.get $trailing) (local.get $before))))))
          (i32.const 4))))
        (local.set $out (i32.add (local.get $out) (i32.const 4)))
        (local.set $flags (i32.const 0))
        (local.set $cellStart (i32.add (i32.const 1)
          (select (local.get $paired) (local.get $at) (i32.gt_s (local.get $paired) (local.get $at)))))
        (br $specials)))

      (local.set $drift (i32.add (local.get $drift)
        (i32.wrap_i64 (i64.sub (i64.popcnt (local.get $astral)) (i64.popcnt (local.get $trailing))))))
      (br_if $blocks (i32.lt_u (local.tee $block (i32.add (local.get $block) (i32.const 64))) (local.get $length))))
    (local.get $whole)))
