autocmd BufRead,BufNewFile *.ibp setfiletype ibp
