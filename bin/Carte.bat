@echo off
node "%~dp0carte" %*
exit /b %ERRORLEVEL%
