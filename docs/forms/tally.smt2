; sat means safe, or realizable.
(set-logic HORN)

(declare-fun Inv.0 (Int) Bool)

(assert (forall ((value.0 Int))
  (=> (= value.0 0)
      (Inv.0 value.0))))

(assert (forall ((input.0 Int))
  (=> (and (Inv.0 input.0) (and (not (<= input.0 (- 2147483649))) (<= input.0 2147483647) (not (<= input.0 2147483646))))
      false)))

(check-sat)
