// Each level doubles the work, though hardly a term is made.
/*@ type T0(int p) : int { case true => 0; }
type T1(int p) : int { case _ :: T0(p), _ :: T0(p+1) => 0; }
type T2(int p) : int { case _ :: T1(p), _ :: T1(p+1) => 0; }
type T3(int p) : int { case _ :: T2(p), _ :: T2(p+1) => 0; }
type T4(int p) : int { case _ :: T3(p), _ :: T3(p+1) => 0; }
type T5(int p) : int { case _ :: T4(p), _ :: T4(p+1) => 0; }
type T6(int p) : int { case _ :: T5(p), _ :: T5(p+1) => 0; }
type T7(int p) : int { case _ :: T6(p), _ :: T6(p+1) => 0; }
type T8(int p) : int { case _ :: T7(p), _ :: T7(p+1) => 0; }
type T9(int p) : int { case _ :: T8(p), _ :: T8(p+1) => 0; }
type T10(int p) : int { case _ :: T9(p), _ :: T9(p+1) => 0; }
type T11(int p) : int { case _ :: T10(p), _ :: T10(p+1) => 0; }
type T12(int p) : int { case _ :: T11(p), _ :: T11(p+1) => 0; }
type T13(int p) : int { case _ :: T12(p), _ :: T12(p+1) => 0; }
type T14(int p) : int { case _ :: T13(p), _ :: T13(p+1) => 0; }
type T15(int p) : int { case _ :: T14(p), _ :: T14(p+1) => 0; }
type T16(int p) : int { case _ :: T15(p), _ :: T15(p+1) => 0; }
type T17(int p) : int { case _ :: T16(p), _ :: T16(p+1) => 0; }
type T18(int p) : int { case _ :: T17(p), _ :: T17(p+1) => 0; }
type T19(int p) : int { case _ :: T18(p), _ :: T18(p+1) => 0; }
type T20(int p) : int { case _ :: T19(p), _ :: T19(p+1) => 0; }
type T21(int p) : int { case _ :: T20(p), _ :: T20(p+1) => 0; }
type T22(int p) : int { case _ :: T21(p), _ :: T21(p+1) => 0; }
type T23(int p) : int { case _ :: T22(p), _ :: T22(p+1) => 0; }
type T24(int p) : int { case _ :: T23(p), _ :: T23(p+1) => 0; }
type T25(int p) : int { case _ :: T24(p), _ :: T24(p+1) => 0; }
type T26(int p) : int { case _ :: T25(p), _ :: T25(p+1) => 0; }
type T27(int p) : int { case _ :: T26(p), _ :: T26(p+1) => 0; }
type T28(int p) : int { case _ :: T27(p), _ :: T27(p+1) => 0; }
type T29(int p) : int { case _ :: T28(p), _ :: T28(p+1) => 0; }
type T30(int p) : int { case _ :: T29(p), _ :: T29(p+1) => 0; }
type T31(int p) : int { case _ :: T30(p), _ :: T30(p+1) => 0; }
type T32(int p) : int { case _ :: T31(p), _ :: T31(p+1) => 0; }
type T33(int p) : int { case _ :: T32(p), _ :: T32(p+1) => 0; }
type T34(int p) : int { case _ :: T33(p), _ :: T33(p+1) => 0; }
type T35(int p) : int { case _ :: T34(p), _ :: T34(p+1) => 0; }
type T36(int p) : int { case _ :: T35(p), _ :: T35(p+1) => 0; }
type T37(int p) : int { case _ :: T36(p), _ :: T36(p+1) => 0; }
type T38(int p) : int { case _ :: T37(p), _ :: T37(p+1) => 0; }
type T39(int p) : int { case _ :: T38(p), _ :: T38(p+1) => 0; }
@*/
int d;
//@ requires _ :: T39(p);
void f(int p){ }

//~any-verdict
