// Only a typedef's contract is `generic`.
//~ refused type
//@ generic<T>; requires _ :: T(value);
void consume(void *value);
