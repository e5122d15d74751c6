/** Decomposed and with a full-width digit, so that any normalisation shows. */
export const PASSWORD = "비밀 cafe\u0301 ４2";

/** Of `PASSWORD`, with cheap parameters wherever the form stores them. A comment names what made those below it. */
export const OLD_HASHES = {
  // Django 3.2
  "Django's PBKDF2": "pbkdf2_sha256$10$B5YVQ9TZ0TuXVigumI1Vtb$Zu5b+txcHYnpZwzcnuSjh+aU+0AiZAF39xCMUwLlWKI=",
  "Django's PBKDF2 with SHA-1": "pbkdf2_sha1$10$JtUeSmlWmY1sYJOqDLi2Bs$ig3kJlRdPftH2vt5P9EGBBUcPy0=",
  "Django's Argon2": "argon2$argon2id$v=19$m=8,t=1,p=1$SHZKY2ptVzJBTFJKNUxSRW5aaFFxYQ$t6zNJfAgzWXWDX2K/sC09g",
  "Django's bcrypt": "bcrypt$$2b$04$.y63MDQ.UhAJqVO.ufRaq.ubHQbpqETR0sbqYiqXhxsmwUfdv69H2",
  "Django's bcrypt of SHA-256": "bcrypt_sha256$$2b$04$eDSvl9R/DyF7XcDP.Y9idulSiQ9D4kLFMegdPxzHusXEtKVNvcUi.",
  // Werkzeug 2.2
  "Werkzeug's PBKDF2": "pbkdf2:sha256:10$RhGLwFB4$351cbbd3d9dd57882e86be80a18f5787792a47f12df05d7a465a1f2670ccd5ae",
  // passlib 1.7
  "passlib's PBKDF2": "$pbkdf2-sha256$10$zjmn1Don5Ly3dq41JqQ0Zg$4KSTL7C0A/GiRn0.Vz9YBHOBDOYb0pjEEb4RV0.T/lo",
  "passlib's PBKDF2 with SHA-1": "$pbkdf2$10$/L83pjTm/L8XIqSUkhICIA$WvhLGXRvqVg75UzmMCDlgJd6M20",
  "passlib's scrypt": "$scrypt$ln=4,r=8,p=1$S+ldi5HSurcWgvC+9z7HmA$+CbSoNeVu/taiRG5TRI9flGuUKPPHJ2/zhNUNhS4eM0",
  // argon2-cffi, and PHP's password_hash, with Spring's prefixes added
  "Argon2i of version 16": "$argon2i$v=16$m=8,t=1,p=1$GPzxigFzPow$9x9Lr2oB6PEABhQgSPw5Ww",
  "Spring's Argon2": "{argon2}$argon2d$v=19$m=8,t=1,p=1$HqiTxMN7Co4$jEzGiwioJ3Br0TanLwjl/w",
  "Spring 5.8's Argon2": "{argon2@SpringSecurity_v5_8}$argon2id$v=19$m=8,t=1,p=1$abs6x/stSZE$TIHdq9Xn76knJKHAH+9ZSA",
  "Spring's bcrypt": "{bcrypt}$2y$04$hsqRRVCRckcai1vmrhRa8OooVi4Vdi4443twUbSRGqI.h9o/zp3.K",
  // WordPress 6.1's PasswordHash
  "WordPress's phpass": "$P$7kzJ0lyxqnKK2rtcchfpidFkDpsOC6/",
  // Python's hashlib and bcrypt, in code that gives each system's published test vectors (Werkzeug's scrypt has none)
  "Django's scrypt":
    "scrypt$16$pinch$8$2$cHVpsgakIkM9+IqJehZCPueNzBQCC+bDB9rPNxzoIUWmfiSCE4gYorOssQCGmXlNc2rcqygSL0CNR/SzOwbNZw==",
  "Werkzeug's scrypt":
    "scrypt:16:8:2$pinch$707569b206a422433df88a897a16423ee78dcc14020be6c307dacf371ce82145a67e2482138818a2b3acb1008699794d736adcab28122f408d47f4b33b06cd67",
  "PBKDF2 as a PHC string": "$pbkdf2-sha512$i=10,l=32$JZOg7BKc0CA$jlLmrVWKdbRz8toMDm/ObEGcmN+onGWcqObE4kzcQM4",
  "Spring's PBKDF2": "{pbkdf2}438c95b4c134f0742323527cc93349c6aec384291a7bb77818dd54075ea3b29ab1fc1c994e5010c5",
  "Spring 5.8's PBKDF2":
    "{pbkdf2@SpringSecurity_v5_8}f308aa450026e057c594218983d9c7346e67c97c944ebdeb469eb5bf7ba4a467ae35fa429fe0bd06a5433b7f6dd81db8",
  "Spring's PBKDF2 with other parameters":
    "{pbkdf2}be7bdf58963daeab16ba23d7df23cd2962a3ec8085f049bd25a42db72d90a3dfa56a860a6a2e190355efd7c3da3ca7c4",
  "Spring's scrypt": "{scrypt}$40802$KYQJhqDxbpc=$Xe14dQs4vMvP/NHLo7JORRV/ma0fR2pGNh/dabiYkGA=",
  "Spring 5.8's scrypt":
    "{scrypt@SpringSecurity_v5_8}$40801$zz4xoZJ+k3xVmnMa8qr+tA==$aDY3c3nep+3TjY6KeKkbA37hfYjLjN2/ZVTM9Iqvfio=",
  "Better Auth's scrypt":
    "4658a4579535c7bf0096e470d55726dd:a6e815df23947d4f405bd2465d0663777278525bf42151794158bc9ffa6a9e887f8e4b36675b2067564509f4ef3f6326f3170f7a157f0a33514dfec43a2892b4",
  "Firebase's scrypt":
    "$fbscrypt$v=1,n=4,r=8,p=1,ss=Bw==,sk=2s1YgAKggfbXCfLwOU7WUw==$o82dkLNRX3U=$Wd3MovlUcLFfBnUo/TVT5Q==",
  "WordPress 6.8's bcrypt": "$wp$2y$04$Q6cIr33Bn/mA13o77OXJS.CpyaFP1qrqWgd7MJ0F0sd4iID6eFEGO",
  "ASP.NET Identity 2": "ANdp0CpJZogBc3dRbA0GSdH6GOEhRJTilMc5bSsXPV9n1mr0EUnj2uZWTbbUqmY/jA==",
  "ASP.NET Identity 3": "AQAAAAIAAAAKAAAAECGYFMDp87ynAeigerUQEIq8XkZpoLTqiC8o4vU858E3PXTkotNMwK36NCFI4tLWSw==",
};
