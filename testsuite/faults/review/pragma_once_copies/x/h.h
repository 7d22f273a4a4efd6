#pragma once
int f(void);
