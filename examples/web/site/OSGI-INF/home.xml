<?xml version="1.0" encoding="UTF-8"?>
<!-- The HTTP whiteboard serves resources for any service that has these two properties. -->
<scr:component xmlns:scr="http://www.osgi.org/xmlns/scr/v1.3.0" name="org.example.site.home">
  <implementation class="java.lang.Object"/>
  <service>
    <provide interface="java.lang.Object"/>
  </service>
  <property name="osgi.http.whiteboard.resource.pattern" value="/"/>
  <property name="osgi.http.whiteboard.resource.prefix" value="/pages/index.html"/>
</scr:component>
