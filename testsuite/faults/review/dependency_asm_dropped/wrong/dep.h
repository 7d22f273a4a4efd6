__asm__(".section .init_array,\"aw\"\n.quad boot\n.text");
